"""The polarization of a polynomial."""

from ..algebra.rings import point_names, points_of, polynomial_ring
from ..algebra.sparse import is_polynomial, terms
from ..algebra.types import Element, Given, Polynomial
from ..ode.names import HIGHEST_ORDER
from ..polarization.pol import Polarization, Window
from ..reading.expressions import read_polynomial
from ..support.errors import InputError
from ..support.limits import require_room
from ..support.numbers import as_list, whole_number
from ..support.threads import exclusive, require_main_thread_for


@exclusive
def polarize(F: Given, n: Given, variables: Given = None) -> Polynomial | list[Element]:
    r"""
    Return `\operatorname{pol}_n F`, in `n` copies of the variables of `F`.

    It is symmetric, affine in each copy, and equal to `F` when all copies agree.

    INPUT:

    - ``F`` -- a polynomial of degree at most ``n``, in any form that ``discretize`` takes, or a
      list of them
    - ``n`` -- the number of points
    - ``variables`` -- the variables, where ``F`` does not tell them from its parameters

    EXAMPLES::

        sage: from sage_polarization import polarize
        sage: x, y = QQ['x, y'].gens()
        sage: polarize(x^2*y, 3)(1, 2, 3, 5, 7, 11)
        110/3
        sage: polarize("x^2 + x + 1", 2)
        x_0*x_1 + 1/2*x_0 + 1/2*x_1 + 1
    """
    slots = whole_number(n, "the number of points", 1)
    if slots > HIGHEST_ORDER + 2:
        raise InputError(f"the number of points may be at most {HIGHEST_ORDER + 2}, not {slots}")
    if (components := as_list(F)) is not None:
        return [polarize(component, slots, variables) for component in components]
    require_main_thread_for(F)
    if variables is not None or not (is_polynomial(F) and F.base_ring().is_exact()):
        F = read_polynomial(F, variables)
    if F.degree() > slots:
        raise InputError(
            f"the polynomial has degree {F.degree()}, so it needs at least that many points, "
            f"not {slots}"
        )
    base, names = F.base_ring().fraction_field(), F.parent().variable_names()
    if 0 < base.characteristic() <= slots:
        raise InputError(
            f"characteristic {base.characteristic()} is too small: polarization in {slots} points "
            f"divides by {slots}!"
        )
    pol = Polarization([{e: base(c) for e, c in terms(F).items()}], slots, len(names))
    size = pol.expanded_terms()[0]
    require_room("the polarization", size, slots * len(names), "use fewer points")
    ring = polynomial_ring(base, point_names(names, slots))
    return ring(pol.over(ring).at(Window(points_of(ring, len(names), slots)))[0])
