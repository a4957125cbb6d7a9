"""The f of x^(m) = f(x), also where the equation is not solved for x^(m)."""

from sage.all import vector

from ..algebra.linear import Row, bounded_cramer
from ..algebra.rings import FlatRing, cancel
from ..algebra.sparse import from_terms
from ..algebra.types import Terms, Vector
from ..support.errors import NotApplicableError
from .equation import Equation


def vector_field(ode: Equation) -> Vector:
    """Return polynomials if there is no denominator, and else rational functions."""
    if ode.f is not None:
        return vector(ode.ring, [from_terms(ode.ring, f) for f in ode.f])
    d, first_highest = ode.dimension, ode.order * ode.dimension
    if any(d <= v < first_highest for monomial in ode.monomials for v, _ in monomial):
        raise NotApplicableError(
            "there is no vector field f, since the equation is not x^(m) = f(x): it has lower "
            "derivatives or several orders. Print the scheme to see the equation."
        )
    flat = FlatRing(ode.variables, ode.parameters)
    rows: list[Row] = []
    for equation in ode.P:
        columns: dict[int, Terms] = {d: {}}
        for e, c in equation.items():
            if e and e[-1][0] >= first_highest:
                columns.setdefault(e[-1][0] - first_highest, {})[e[:-1]] = c
            else:
                columns[d][e] = -c
        entries, _ = flat.split_all([from_terms(ode.ring, F) for F in columns.values()])
        rows.append(dict(zip(columns, entries)))
    instead = "use the equation as it is given"
    numerators, denominator = bounded_cramer(rows, flat.ring, "the vector field", instead)
    if not flat.has_variables(denominator):
        return vector(ode.ring, [flat.polynomial(top, denominator) for top in numerators])
    quotients = [cancel(top, denominator) for top in numerators]
    return vector(ode.ring.fraction_field(), flat.reduced_fractions(quotients))
