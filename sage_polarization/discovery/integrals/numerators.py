"""
Further integrals G/Q, where Q is a product of two denominators of known integrals.

G/Q is conserved if G has the cofactor Q(Psi)/Q, and that is a linear condition on G.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from math import comb, prod

from ...algebra.types import FlatPolynomial
from ..sampling import Coordinates, Sampler
from .ansatz import Function, ansatz_by_point, degree_in
from .findings import Findings

_MOST_UNKNOWNS, _MOST_DENOMINATORS = 800, 4


def add_numerators(findings: Findings, wanted: int) -> None:
    """Try the products of two known denominators, until there are ``wanted`` integrals."""
    flat, known = findings.solutions.flat, []
    for result in findings.integrals:
        if not result.found.denominator().is_constant():
            known.append(flat.split(result.found.denominator())[0])
    for pair in combinations_with_replacement(list(dict.fromkeys(known))[:_MOST_DENOMINATORS], 2):
        if len(findings.integrals) < wanted:
            _add_over(findings, pair)


def _add_over(findings: Findings, factors: Sequence[FlatPolynomial]) -> None:
    """Try the numerators of at most the degree of Q in each point, unless they are too many."""
    sampler, n, d = findings.sampler, findings.solutions.n, findings.solutions.d
    degrees = [sum(degree_in(F, range(j * d, (j + 1) * d)) for F in factors) for j in range(n + 1)]
    if prod(comb(d + k, d) for k in degrees) > min(_MOST_UNKNOWNS, findings.limits.max_unknowns):
        return
    bottom = Function([(F, 1) for F in factors])

    def cofactor(other: Sampler, orbit: Coordinates) -> int:
        longer = other.orbit(2, orbit)
        return bottom.at(longer[d:], other) * pow(bottom.at(orbit, other), -1, other.p) % other.p

    ansatz = ansatz_by_point(d, degrees).independent(sampler)
    basis = sorted(ansatz.solve(sampler, cofactor), key=len)

    def quotients(other: Sampler, start: Coordinates) -> list[int]:
        orbit = other.orbit(1, start)
        values, scale = ansatz.at(orbit, other.p), pow(bottom.at(orbit, other), -1, other.p)
        return [scale * sum(c * values[j] for j, c in top.items()) % other.p for top in basis]

    for top, gradient in zip(basis, sampler.gradients(quotients, findings.start)):
        if not findings.is_known(gradient):
            G = ansatz.part(top).exact_solution(sampler, cofactor, findings.step_budget)
            findings.offer_integral([(G, 1), *((F, -1) for F in factors)])
