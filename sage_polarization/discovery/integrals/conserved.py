"""Polynomial conserved quantities in n+1 points."""

from collections.abc import Iterator
from itertools import product
from math import comb, inf

from ...algebra.expansion import as_powers
from ...algebra.modular.matrices import Vector, short_basis
from ...algebra.types import Given, Polynomial
from ...proofs.invariance import prove_conserved
from ...proofs.solutions import Solutions
from ...support.numbers import whole_number
from ...support.threads import exclusive
from ..sampling import Sampler, sampler_of
from .ansatz import UNLUCKY, exact_solution, one, solutions
from .monomials import MAX_UNKNOWNS, Monomials, by_degree, monomials_up_to, require_small


@exclusive
def find_conserved_quantities(
    S: Given,
    degree: Given = 1,
    *,
    seed: Given = 0,
    max_unknowns: Given = MAX_UNKNOWNS,
    progress: bool | None = None,
    epsilon: Given = None,
) -> list[Polynomial]:
    r"""
    Return a basis of the conserved `G(x_0, \dots, x_n)` of at most ``degree`` in each point.

    The basis is modulo constants and whatever vanishes on solutions. Each element is proved to be
    conserved, without the theorem; that there are no others is probabilistic.

    EXAMPLES::

        sage: from sage_polarization import discretize
        sage: from sage_polarization.discovery import find_conserved_quantities
        sage: find_conserved_quantities(discretize("x'' = -x^3"))
        [x_0*x_1 - 2*x_0*x_2 + x_1*x_2]
    """
    sampler, top = sampler_of(S, seed, epsilon), whole_number(degree, "the degree", 0)
    return list(conserved_quantities(sampler, top, max_unknowns, progress))


def conserved_quantities(
    sampler: Sampler, top: int, max_unknowns: Given, progress: bool | None, work: float = inf
) -> Iterator[Polynomial]:
    n, d = sampler.map.span, sampler.map.dimension
    require_small(comb(d + top, d) ** (n + 1), max_unknowns)
    in_each = [monomials_up_to(range(j * d, (j + 1) * d), top) for j in range(n + 1)]
    ansatz = Monomials(by_degree(sum(parts, ()) for parts in product(*in_each))[1:])
    if not ansatz.list:
        return
    basis = solutions(sampler, ansatz, one, progress)
    # A quantity is trivial if it has the same value on all solutions.
    base, *others = (ansatz.at(sampler.orbit(1), sampler.p) for _ in range(len(basis) + 1))

    def variation(vector: Vector) -> Vector:
        return dict(
            enumerate(sum(c * (row[j] - base[j]) for j, c in vector.items()) for row in others)
        )

    exact = Solutions(sampler.map, sampler.fixed)
    for vector in short_basis(basis, sampler.p, sampler.random, variation):
        support = [ansatz.list[j] for j in sorted(vector)]
        G = exact_solution(sampler, support, one, progress), exact.flat.ring.one()
        quantity = exact.flat.polynomial(*G)
        is_plain = sampler.map.multipliers_of(quantity) is not None
        if not is_plain and not prove_conserved(exact, as_powers(G), work)[1]:
            raise ArithmeticError(UNLUCKY)
        sampler.check.conserved(quantity)
        yield quantity
