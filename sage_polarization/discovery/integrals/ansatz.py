"""
An *ansatz* is a list of monomials with unknown coefficients, such as P = a + b x^2 + c y^2.

For a given *cofactor* C, the equation P(Psi) = C P is linear in the coefficients, and each random
step gives one condition on them. The conditions are solved modulo a prime. That shows the *support*
of each solution, the monomials that it uses. The exact coefficients, which are polynomials in the
scalars, are then reconstructed from many solutions of the small system on the support alone.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, groupby
from math import comb, inf

from ...algebra.expansion import Powers
from ...algebra.modular.matrices import ModularVector, dense, null_space, require_room_for_matrix
from ...algebra.modular.reconstruction import reconstruct
from ...algebra.sparse import degree, from_terms, lowered, terms
from ...algebra.types import FlatPolynomial, Given, Monomial, Terms
from ...support.errors import InputError, TooLargeError
from ...support.limits import Budget
from ...support.numbers import whole_number
from ...support.progress import progress_bar
from ..sampling import BlackBox, Coordinates, Sampler

MAX_UNKNOWNS = 3000
SPARE_ROWS = 2  # random conditions beyond the number of unknowns
UNLUCKY = "a quantity found modulo primes failed its exact proof; try another seed"

Cofactor = Callable[[Sampler, Coordinates], int]  # the value of C at the start of an orbit


class Monomials(tuple[Monomial, ...]):
    """Monomials in the coordinates, which are evaluated with one multiplication for each."""

    def __init__(self, monomials: Iterable[Monomial]) -> None:
        self._recipe: list[tuple[int, int]] = []  # an earlier value, and a variable to multiply by
        index: dict[Monomial, int] = {(): 0}
        for monomial in self:
            missing = []
            while monomial not in index:
                missing.append(monomial)
                monomial = lowered(monomial, monomial[-1][0])
            for multiple in reversed(missing):
                self._recipe.append((index[monomial], multiple[-1][0]))
                index[monomial := multiple] = len(self._recipe)
        self.variables = max((e[-1][0] + 1 for e in self if e), default=0)
        self._places = [index[e] for e in self]

    def at(self, point: Coordinates, p: int) -> list[int]:
        values = [1]
        for parent, i in self._recipe:
            values.append(values[parent] * point[i] % p)
        return [values[k] for k in self._places]

    def part(self, places: Iterable[int]) -> "Monomials":
        """Return the monomials at these places. For a vector of coefficients: its support."""
        return Monomials(self[j] for j in sorted(places))


class Function:
    """A product of powers of flat polynomials, to be evaluated modulo primes."""

    def __init__(self, powers: Powers) -> None:
        self._terms = [terms(F) for F, _ in powers]
        self._factors = [(Monomials(t), e) for t, (_, e) in zip(self._terms, powers)]
        self._size = powers[0][0].parent().ngens()
        self._residues: dict[int, list[list[int]]] = {}

    def at(self, point: Coordinates, sampler: Sampler) -> int:
        """``point`` may be an orbit that runs on past the last point of the function's ring."""
        p, values = sampler.p, [*point[: self._size - len(sampler.scalars)], *sampler.scalars]
        if p not in self._residues:
            self._residues[p] = [[int(c % p) for c in t.values()] for t in self._terms]
        result = 1
        for (monomials, e), residues in zip(self._factors, self._residues[p]):
            factor = sum(c * v for c, v in zip(residues, monomials.at(values, p))) % p
            if e < 0 and not factor:
                raise InputError("the denominator of this function vanishes on solutions")
            result = result * pow(factor, e, p) % p
        return result


def degree_in(F: FlatPolynomial, variables: range) -> int:
    return max((sum(e for i, e in m if i in variables) for m in terms(F)), default=0)


def monomials_up_to(variables: range, top: int) -> list[Monomial]:
    return [
        tuple((i, len(list(run))) for i, run in groupby(factors))
        for k in range(top + 1)
        for factors in combinations_with_replacement(variables, k)
    ]


def monomials_by_point(d: int, degrees: Sequence[int], total: float = inf) -> Iterator[Monomial]:
    """Yield those of at most ``degrees[j]`` in each point x_j, and at most ``total`` in all."""
    if not any(degrees) or not total:
        yield ()
        return
    j = len(degrees) - 1
    for last in monomials_up_to(range(j * d, (j + 1) * d), int(min(degrees[j], total))):
        for rest in monomials_by_point(d, degrees[:j], total - degree(last)):
            yield rest + last


def by_degree(monomials: Iterable[Monomial]) -> Monomials:
    return Monomials(sorted(monomials, key=lambda e: (degree(e), e)))


def dense_ansatz(sampler: Sampler, top: Given, max_unknowns: Given) -> Monomials:
    """Return the monomials in x_0..x_(n-1) up to a degree that a user gave."""
    top, n = whole_number(top, "the degree", 0), sampler.coordinates
    require_small(comb(n + top, n), max_unknowns)
    return Monomials(monomials_up_to(range(n), top))


def require_small(unknowns: int, max_unknowns: Given) -> None:
    if unknowns > whole_number(max_unknowns, "max_unknowns", 1):
        size = f"{unknowns:,}" if unknowns < 10**30 else "over 10^30"
        raise TooLargeError(
            f"the ansatz has {size} unknowns, and the limit is {max_unknowns:,}; lower the degree, "
            "or raise max_unknowns= (the time grows with its cube)"
        )
    require_room_for_matrix(unknowns)


def independent_on_solutions(sampler: Sampler, ansatz: Monomials) -> Monomials:
    """Drop monomials in x_0..x_n until no P is 0 on solutions, which would fit every cofactor."""
    rows = [ansatz.at(sampler.orbit(1), sampler.p) for _ in range(len(ansatz) + SPARE_ROWS)]
    dependent = {max(vector) for vector in null_space(rows, sampler.p)}
    return ansatz.part(set(range(len(ansatz))) - dependent)


def _condition(sampler: Sampler, ansatz: Monomials, cofactor: Cofactor) -> list[int]:
    """Return the coefficients of the unknowns in P(Psi) - C P, at a random point."""
    orbit, p = sampler.orbit(2 if ansatz.variables > sampler.coordinates else 1), sampler.p
    before, after = ansatz.at(orbit, p), ansatz.at(orbit[sampler.map.dimension :], p)
    C = cofactor(sampler, orbit)
    return [(b - C * a) % p for a, b in zip(before, after)]


def solve_ansatz(sampler: Sampler, ansatz: Monomials, cofactor: Cofactor) -> list[ModularVector]:
    count, rows = len(ansatz) + SPARE_ROWS, []
    with progress_bar(count, "sampling", "row", sampler.progress) as bar:
        for _ in range(count):
            rows.append(_condition(sampler, ansatz, cofactor))
            bar.update()
        return null_space(rows, sampler.p)


def exact_solution(
    sampler: Sampler, support: Monomials, cofactor: Cofactor, steps: Budget | None = None
) -> FlatPolynomial:
    """Return, in the flat ring of x_0..x_n, the one solution that has this support."""

    def coefficients(other: Sampler) -> list[int]:
        if steps:
            steps.spend(3 * len(support))
        rows = [_condition(other, support, cofactor) for _ in support]
        if len(basis := null_space(rows, other.p)) != 1:
            raise ArithmeticError(UNLUCKY)
        return dense(basis[0], len(support))

    return exact_polynomial(sampler, support, coefficients)


def exact_polynomial(
    sampler: Sampler, support: Monomials, coefficients: Callable[[Sampler], list[int]]
) -> FlatPolynomial:
    """Return a polynomial in x_0..x_n from its coefficients, up to a factor, at any scalars."""
    flat, found = sampler.map.window(sampler.map.span + 1), {}
    exact = _reconstructed(sampler, lambda other, _: coefficients(other), 0)
    for monomial, coefficient in zip(support, exact):
        for scalar, number in coefficient.items():
            found[(*monomial, *((len(flat.variables) + i, e) for i, e in scalar))] = number
    return from_terms(flat.ring, found)


def exact_ratios(sampler: Sampler, functions: BlackBox) -> list[FlatPolynomial]:
    """Return coprime polynomials in x_0..x_(n-1) that have the same ratios as the functions."""
    ring = sampler.map.window(sampler.map.span).ring
    return [from_terms(ring, t) for t in _reconstructed(sampler, functions, sampler.coordinates)]


def _reconstructed(sampler: Sampler, functions: BlackBox, coordinates: int) -> list[Terms]:
    """The variables of the result are so many coordinates, and then the scalars."""
    with progress_bar(None, "reconstructing", "sample", sampler.progress) as bar:

        def ratios(p: int, values: list[int]) -> Sequence[int]:
            bar.update()
            return functions(sampler.at(p, values[coordinates:]), values[:coordinates])

        return reconstruct(ratios, coordinates + len(sampler.scalars), sampler.random)
