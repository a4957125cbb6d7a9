"""Solving for the coefficients of an ansatz: modulo a prime first, and then exactly."""

from collections.abc import Callable, Sequence

from ...algebra.modular.matrices import Vector, matrix, null_space, pivot_columns
from ...algebra.modular.reconstruction import reconstruct
from ...algebra.sparse import from_terms
from ...algebra.types import FlatPolynomial, Monomial
from ...support.progress import progress_bar
from ..sampling import Coordinates, Sampler
from .monomials import SPARE_ROWS, Monomials

UNLUCKY = "a quantity found modulo primes failed its exact proof; try another seed"

# G(x_1..x_(n+1)) / G(x_0..x_n) for the G that is sought, from an orbit that starts at x_0.
Cofactor = Callable[[Sampler, Coordinates], int]


def one(sampler: Sampler, orbit: Coordinates) -> int:
    return 1


def independent_on_solutions(sampler: Sampler, ansatz: Monomials) -> Monomials:
    """Drop monomials in x_0..x_n until no sum vanishes on solutions: that has every cofactor."""
    rows = [ansatz.at(sampler.orbit(1), sampler.p) for _ in range(len(ansatz.list) + SPARE_ROWS)]
    return Monomials(ansatz.list[j] for j in pivot_columns(matrix(rows, sampler.p)))


def condition(sampler: Sampler, ansatz: Monomials, cofactor: Cofactor) -> list[int]:
    """Return a random linear condition on the coefficients."""
    orbit, p = sampler.orbit(2 if ansatz.variables > sampler.coordinates else 1), sampler.p
    before, after = ansatz.at(orbit, p), ansatz.at(orbit[sampler.map.dimension :], p)
    C = cofactor(sampler, orbit)
    return [(b - C * a) % p for a, b in zip(before, after)]


def solutions(
    sampler: Sampler, ansatz: Monomials, cofactor: Cofactor, progress: bool | None
) -> list[Vector]:
    count, rows = len(ansatz.list) + SPARE_ROWS, []
    with progress_bar(count, "sampling", "row", progress) as bar:
        for _ in range(count):
            rows.append(condition(sampler, ansatz, cofactor))
            bar.update()
        return null_space(matrix(rows, sampler.p))


def exact_solution(
    sampler: Sampler,
    support: Sequence[Monomial],
    cofactor: Cofactor,
    progress: bool | None,
    spend: Callable[[int], None] = lambda steps: None,
) -> FlatPolynomial:
    """Return, in the flat ring of x_0..x_n, the one solution that has these monomials."""
    ansatz = Monomials(support)

    def coefficients(other: Sampler) -> list[int]:
        spend(3 * len(support))
        rows = [condition(other, ansatz, cofactor) for _ in support]
        if len(basis := null_space(matrix(rows, other.p))) != 1:
            raise ArithmeticError(UNLUCKY)
        return [basis[0].get(k, 0) for k in range(len(support))]

    return exact_polynomial(sampler, support, coefficients, progress)


def exact_polynomial(
    sampler: Sampler,
    support: Sequence[Monomial],
    coefficients: Callable[[Sampler], list[int]],
    progress: bool | None,
) -> FlatPolynomial:
    """Return a polynomial in x_0..x_n from its coefficients, up to a factor, at any sample."""
    flat, found = sampler.map.window(sampler.map.span + 1), {}
    with progress_bar(None, "reconstructing", "sample", progress) as bar:

        def ratios(p: int, scalars: list[int]) -> list[int]:
            bar.update()
            return coefficients(sampler.at(p, scalars))

        exact = reconstruct(ratios, len(flat.scalars), sampler.random)
    for monomial, coefficient in zip(support, exact):
        for scalar, number in coefficient.items():
            found[(*monomial, *((len(flat.variables) + i, e) for i, e in scalar))] = number
    return from_terms(flat.ring, found)
