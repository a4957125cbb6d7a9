"""Putting quotients for some generators of a polynomial, with no arithmetic of fractions."""

from collections.abc import Mapping

from sage.rings.rational_field import QQ

from .expansion import Expansion
from .types import FlatPolynomial

_PRODUCTS_PER_TERM = 10  # sorting a term by its power of a generator costs about as much


def substituted(
    F: FlatPolynomial,
    numerators: Mapping[int, FlatPolynomial],
    denominator: FlatPolynomial,
    expansion: Expansion,
) -> tuple[FlatPolynomial, int]:
    """
    Put ``numerators[v] / denominator`` for generator number v, by Horner's rule.

    Return ``(P, k)``, where the result is ``P / denominator^k``.
    """
    ring = F.parent()
    if len(numerators) == 1:  # far quicker on the long polynomials of an elimination
        k = max(F.degree(ring.gen(*numerators)), 0)
    else:
        k = max((sum(e[v] for v in numerators) for e in F.exponents()), default=0)
    powers = [ring.one()]
    for _ in range(k):
        powers.append(expansion.times(powers[-1], denominator))

    def horner(part: FlatPolynomial, places: list[int], degree: int) -> FlatPolynomial:
        if not places or not part:
            return expansion.times(part, powers[degree])
        result, x = ring.zero(), ring.gen(places[0])
        expansion.spend(_PRODUCTS_PER_TERM * part.number_of_terms())
        for e, coefficient in reversed(list(enumerate(_coefficients(part, x)))):
            lower = horner(coefficient, places[1:], degree - e)
            result = expansion.times(result, numerators[places[0]]) + lower
        return result

    return horner(F, list(numerators), k), k


def _coefficients(F: FlatPolynomial, x: FlatPolynomial) -> list[FlatPolynomial]:
    """Return those of 1, x, x^2, ... by Taylor's formula; Sage's own way is quadratic in time."""
    coefficients: list[FlatPolynomial] = []
    while F:
        coefficients.append(F.parent()(F.subs({x: 0})))
        F = F.derivative(x) * ~QQ(len(coefficients))
    return coefficients
