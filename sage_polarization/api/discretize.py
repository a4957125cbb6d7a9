"""From whatever a user has to a scheme."""

from ..algebra.types import Given
from ..reading.forms import Arguments, read_ode
from ..support.threads import exclusive
from .scheme import Scheme


@exclusive
def discretize(
    f: Given = None,
    order: Given = None,
    *,
    potential: Given = None,
    K: Given = None,
    lagrangian: Given = None,
    hamiltonian: Given = None,
    coordinates: Given = None,
    momenta: Given = None,
    variables: Given = None,
    parameters: Given = None,
    span: Given = None,
    step_name: Given = "epsilon",
    floats: str = "decimal",
) -> Scheme:
    r"""
    Return the discretization by polarization of a polynomial or rational ODE.

    INPUT:

    - ``f`` -- equations, as text or symbolic, that are linear in their highest derivatives; or
      the components of `f` in `x^{(m)} = f(x)`. Denominators are cleared. A Lagrangian is found
      if a constant matrix makes the equations variational.
    - ``order`` -- the order `m`; equations carry their own
    - ``potential`` -- `U`, for `f = (-1)^{m+1} K \nabla U`
    - ``K`` -- symmetric for even `m` and skew for odd `m`; by default the identity, or
      ``[[0, I], [-I, 0]]``
    - ``lagrangian`` -- a polynomial in the variables and their derivatives
    - ``hamiltonian`` -- a polynomial in ``coordinates`` and ``momenta``, which pair up in order
    - ``variables`` -- the variables in order, where the input does not fix them
    - ``parameters`` -- names that are parameters, in order; other symbols follow them
    - ``span`` -- the `n` of a scheme on `n+1` points, to ask for more than the least
    - ``step_name`` -- the name of the step size
    - ``floats`` -- ``"decimal"`` reads a float as it was typed, and ``"exact"`` as the binary
      number that it is

    EXAMPLES::

        sage: from sage_polarization import discretize
        sage: q, p = QQ['q, p'].gens()
        sage: S = discretize([p, -q - q^2], order=1)
        sage: S == discretize("q' = p; p' = -q - q^2")
        True
        sage: S == discretize(hamiltonian=p^2/2 + q^2/2 + q^3/3, coordinates=[q], momenta=[p])
        True
        sage: discretize(lagrangian="x'^2/2 - x^6/6") == discretize("x'' = -x^5")
        True
        sage: discretize("x'' - (1 - x^2)*x' + x = 0").span()
        3
    """
    conservative = potential, K, lagrangian, hamiltonian, coordinates, momenta
    options = variables, parameters, span, step_name, floats
    return Scheme(read_ode(Arguments(f, order, *conservative, *options)))
