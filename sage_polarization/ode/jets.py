r"""
Polynomials in x, x', x'', ..., as terms. In dimension d, variable ``a*d + i`` is `x_i^{(a)}`.

EXAMPLES::

    sage: from sage_polarization.ode.jets import euler_lagrange
    sage: euler_lagrange({((1, 2),): 1/2, ((0, 4),): -1/4}, 1)
    [{((0, 3),): -1, ((2, 1),): -1}]
"""

from ..algebra.sparse import degree, gradient, lowered, raised, remembered, scaled, summed
from ..algebra.types import Monomial, Terms


@remembered
def derivatives_in(monomial: Monomial, d: int) -> int:
    """Return the sum of the orders of the factors."""
    return sum(v // d * e for v, e in monomial)


@remembered
def weight(monomial: Monomial, d: int) -> int:
    """Return how many points the factors take: a + 1 for each a-th derivative."""
    return degree(monomial) + derivatives_in(monomial, d)


def highest_order(F: Terms, d: int) -> int:
    return max((monomial[-1][0] // d for monomial in F if monomial), default=0)


def negated(F: Terms) -> Terms:
    return scaled(F, -1)


def times_variable(F: Terms, v: int) -> Terms:
    return {raised(monomial, v): c for monomial, c in F.items()}


def total_derivative(F: Terms, d: int) -> Terms:
    """Return dF/dt."""
    return summed(times_variable(partial, v + d) for v, partial in gradient(F).items())


def momenta(L: Terms, d: int) -> dict[int, Terms]:
    """
    Return for each x^(a) the sum over b >= a of (-d/dt)^(b-a) dL/dx^(b).

    For a = 0 that is the Euler-Lagrange expression, and above it Ostrogradsky's momenta.
    """
    result = gradient(L)
    for top in sorted(result, reverse=True):
        v = top
        while v >= d and (rate := total_derivative(result[v], d)):
            v -= d
            known = v in result
            result[v] = summed([result.get(v, {}), negated(rate)])
            if known:  # the outer loop will carry this one further down
                break
    return result


def euler_lagrange(L: Terms, d: int) -> list[Terms]:
    found = momenta(L, d)
    return [found.get(i, {}) for i in range(d)]


def energy(L: Terms, d: int) -> Terms:
    """Return Ostrogradsky's energy."""
    kinetic = {e: c for e, c in L.items() if e and e[-1][0] >= d}
    work = [times_variable(p, v) for v, p in momenta(kinetic, d).items() if v >= d]
    return summed([*work, negated(L)])


def by_parts(L: Terms, d: int) -> Terms:
    """Return the normal form of L modulo total derivatives, which has the lowest orders."""
    while reducible := [m for m in L if _leads_a_derivative(m, d)]:
        top = max(monomial[-1][0] for monomial in reducible)
        primitive = {}
        for monomial in reducible:
            if monomial[-1][0] == top:
                source = raised(lowered(monomial, top), top - d)
                primitive[source] = -L[monomial] / source[-1][1]
        L = summed([L, total_derivative(primitive, d)])
    return L


def _leads_a_derivative(monomial: Monomial, d: int) -> bool:
    """Whether integration by parts removes this monomial, as it does x x'' but not x'^2."""
    if not monomial:
        return False
    top, exponent = monomial[-1]
    return top >= d and exponent == 1 and all(v <= top - d for v, _ in monomial[:-1])
