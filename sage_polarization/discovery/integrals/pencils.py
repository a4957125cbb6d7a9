"""
Integrals from relations between monomials that are affine in each of x_0..x_n.

If the relations of all orbits between some monomials lie in one pencil, spanned by A and B, then
A/B is conserved. Discrete Wronskians are of this kind.
"""

from functools import partial
from itertools import product

from ...algebra.modular.matrices import Span, Vector, matrix, null_space, short_basis
from ...algebra.types import FlatPolynomial
from ..sampling import Sampler
from .ansatz import exact_polynomial
from .counting import Circuit, along_an_orbit, relations_at
from .findings import Findings
from .monomials import SPARE_ROWS, Monomials, by_degree

_MOST_UNKNOWNS, _ROUNDS = 130, 4


def add_pencils(findings: Findings, wanted: int) -> None:
    """Add integrals from the short relations, until there are ``wanted`` in all."""
    sampler, n, d = findings.sampler, findings.solutions.n, findings.solutions.d
    if len(findings.integrals) >= wanted or (d + 1) ** (n + 1) > _MOST_UNKNOWNS:
        return
    # A coordinate that never changes would bring many pencils, and none of them new.
    orbit = sampler.orbit(1)
    moving = [i for i in range(d) if orbit[i] != orbit[d + i]]
    in_each = [[(), *(((j * d + i, 1),) for i in moving)] for j in range(n + 1)]
    monomials = by_degree(sum(parts, ()) for parts in product(*in_each))
    basis = _shared_relations(sampler, Monomials(monomials))
    supports: set[tuple[int, ...]] = set()
    for _ in range(_ROUNDS):  # each finds other short relations
        for vector in short_basis(basis, sampler.p, sampler.random, lambda vector: vector):
            supports.add(tuple(sorted(vector)))
    for support in sorted(supports, key=lambda support: (len(support), support)):
        circuit = Circuit(Monomials(monomials[j] for j in support), 1)
        if len(findings.integrals) < wanted and (place := _new_pencil(findings, circuit)):
            A, B = (_member(findings, circuit, without) for without in (place, 0))
            powers = [(A, 1), (B, -1)]
            findings.offer_integral(powers, partial(findings.is_conserved, powers))


def _shared_relations(sampler: Sampler, ansatz: Monomials) -> list[Vector]:
    """Return the relations of one orbit that are sums of those of two others, as in a pencil."""
    size, p = len(ansatz.list), sampler.p

    def dense(vectors: list[Vector]) -> list[list[int]]:
        return [[vector.get(j, 0) for j in range(size)] for vector in vectors]

    others = [v for _ in range(2) for v in relations_at(sampler, ansatz, sampler.point(), 1)]
    if not others:
        return []
    rows = along_an_orbit(sampler, ansatz, sampler.point(), size + SPARE_ROWS, 1)
    return null_space(matrix(rows + dense(null_space(matrix(dense(others), p))), p))


def _new_pencil(findings: Findings, circuit: Circuit) -> int | None:
    """Return an entry whose ratio to the first is a new integral, if the relations are a pencil."""
    sampler = findings.sampler
    relations = [dict(enumerate(circuit.entries(sampler, sampler.point()))) for _ in range(3)]
    if len(Span(sampler.p, relations)) != 2:
        return None
    values = circuit.entries(sampler, findings.start)
    first, *others = sampler.gradients(circuit.entries, findings.start)
    for j, gradient in enumerate(others, 1):
        of_ratio = {v: c * values[0] - first[v] * values[j] for v, c in gradient.items()}
        if not findings.is_known(of_ratio):
            return j
    return None


def _member(findings: Findings, circuit: Circuit, without: int) -> FlatPolynomial:
    """Return the member of the pencil that lacks one monomial."""

    def coefficients(sampler: Sampler) -> list[int]:
        findings.steps.spend(2 * len(circuit.monomials.list))
        u, v = (circuit.entries(sampler, sampler.point()) for _ in range(2))
        return [(a * v[without] - b * u[without]) % sampler.p for a, b in zip(u, v)]

    support = circuit.monomials.list
    return exact_polynomial(findings.sampler, support, coefficients, findings.progress)
