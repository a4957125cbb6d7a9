"""
Further integrals over the denominators of those that are known.

With the denominator given, being conserved is a linear condition on the numerator.
"""

from collections.abc import Sequence
from functools import partial
from itertools import combinations_with_replacement, product
from math import comb, prod

from ...algebra.modular.matrices import Vector
from ...algebra.sparse import terms
from ...algebra.types import FlatPolynomial, Monomial
from ..sampling import Coordinates, Sampler
from .ansatz import exact_solution, independent_on_solutions, solutions
from .findings import Findings
from .monomials import Function, Monomials, by_degree, monomials_up_to

_MOST_UNKNOWNS, _MOST_DENOMINATORS = 800, 4


def add_numerators(findings: Findings, wanted: int) -> None:
    """Try the products of two known denominators, until there are ``wanted`` integrals."""
    flat, known = findings.solutions.flat, []
    for result in findings.integrals:
        if not result.found.denominator().is_constant():
            known.append(flat.split(result.found.denominator())[0])
    for pair in combinations_with_replacement(list(dict.fromkeys(known))[:_MOST_DENOMINATORS], 2):
        if len(findings.integrals) < wanted and (monomials := _like(findings, pair)):
            _add_over(findings, pair, Monomials(monomials))


def _like(findings: Findings, factors: Sequence[FlatPolynomial]) -> list[Monomial]:
    """Return the monomials of at most the product's degree in each point, if they are few."""
    n, d = findings.solutions.n, findings.solutions.d
    points = [range(j * d, (j + 1) * d) for j in range(n + 1)]
    degrees = [sum(_degree_in(F, point) for F in factors) for point in points]
    if prod(comb(d + k, d) for k in degrees) > min(_MOST_UNKNOWNS, findings.limits.unknowns):
        return []
    return by_degree(sum(parts, ()) for parts in product(*map(monomials_up_to, points, degrees)))


def _degree_in(F: FlatPolynomial, point: range) -> int:
    return max(sum(e for v, e in monomial if v in point) for monomial in terms(F))


def _add_over(findings: Findings, factors: Sequence[FlatPolynomial], ansatz: Monomials) -> None:
    sampler, d = findings.sampler, findings.solutions.d
    bottom = Function((prod(factors), findings.solutions.flat.ring.one()))

    def cofactor(other: Sampler, orbit: Coordinates) -> int:
        longer = other.orbit(2, orbit)
        return bottom.at(longer[d:], other) * pow(bottom.at(orbit, other), -1, other.p) % other.p

    def quotients(other: Sampler, start: Coordinates) -> list[int]:
        orbit = other.orbit(1, start)
        values, scale = ansatz.at(orbit, other.p), pow(bottom.at(orbit, other), -1, other.p)
        return [scale * sum(c * values[j] for j, c in top.items()) % other.p for top in basis]

    ansatz = independent_on_solutions(sampler, ansatz)
    basis: list[Vector] = sorted(solutions(sampler, ansatz, cofactor, findings.progress), key=len)
    for top, gradient in zip(basis, sampler.gradients(quotients, findings.start)):
        if not findings.is_known(gradient):
            support = [ansatz.list[j] for j in sorted(top)]
            G = exact_solution(sampler, support, cofactor, findings.progress, findings.steps.spend)
            powers = [(G, 1), *((F, -1) for F in factors)]
            findings.offer_integral(powers, partial(findings.is_conserved, powers))
