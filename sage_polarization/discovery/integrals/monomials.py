"""Monomials and rational functions at samples, and the limit on how many a search takes."""

from collections.abc import Iterable
from itertools import combinations_with_replacement, groupby
from math import comb

from ...algebra.modular.matrices import require_room_for_matrix
from ...algebra.sparse import degree, lowered, terms
from ...algebra.types import Given, Monomial, Quotient
from ...support.errors import InputError, TooLargeError
from ...support.numbers import whole_number
from ..sampling import Coordinates, Sampler

MAX_UNKNOWNS = 3000
SPARE_ROWS = 2


class Monomials:
    """Evaluates a list of monomials modulo a prime, with one product for each."""

    def __init__(self, monomials: Iterable[Monomial]) -> None:
        self.list = list(monomials)
        self._recipe: list[tuple[int, int]] = []
        index: dict[Monomial, int] = {(): 0}
        for monomial in self.list:
            missing = []
            while monomial not in index:
                missing.append(monomial)
                monomial = lowered(monomial, monomial[-1][0])
            for multiple in reversed(missing):
                self._recipe.append((index[monomial], multiple[-1][0]))
                index[monomial := multiple] = len(self._recipe)
        self.variables = max((e[-1][0] + 1 for e in self.list if e), default=0)
        self._places = [index[e] for e in self.list]

    def at(self, point: Coordinates, p: int) -> list[int]:
        values = [1]
        for parent, i in self._recipe:
            values.append(values[parent] * point[i] % p)
        return [values[k] for k in self._places]


class Function:
    """A flat quotient, to be evaluated modulo primes."""

    def __init__(self, quotient: Quotient) -> None:
        self._parts = [(Monomials(t), list(t.values())) for t in map(terms, quotient)]
        self._size = quotient[0].parent().ngens()
        self._residues: dict[int, list[list[int]]] = {}

    def at(self, point: Coordinates, sampler: Sampler) -> int:
        """``point`` may be an orbit that runs on past the last point of the function's ring."""
        p, values = sampler.p, [*point[: self._size - len(sampler.scalars)], *sampler.scalars]
        if p not in self._residues:
            self._residues[p] = [[int(c % p) for c in numbers] for _, numbers in self._parts]
        top, bottom = (
            sum(c * v for c, v in zip(residues, monomials.at(values, p))) % p
            for (monomials, _), residues in zip(self._parts, self._residues[p])
        )
        if not bottom:
            raise InputError("the denominator of this function vanishes on solutions")
        return top * pow(bottom, -1, p) % p


def monomials_up_to(variables: range, top: int) -> list[Monomial]:
    return [
        tuple((i, len(list(run))) for i, run in groupby(factors))
        for k in range(top + 1)
        for factors in combinations_with_replacement(variables, k)
    ]


def dense_ansatz(sampler: Sampler, top: Given, max_unknowns: Given) -> Monomials:
    """Return the monomials in x_0..x_(n-1) up to a degree that a user gave."""
    top, n = whole_number(top, "the degree", 0), sampler.coordinates
    require_small(comb(n + top, n), max_unknowns)
    return Monomials(monomials_up_to(range(n), top))


def by_degree(monomials: Iterable[Monomial]) -> list[Monomial]:
    return sorted(monomials, key=lambda e: (degree(e), e))


def require_small(unknowns: int, max_unknowns: Given) -> None:
    if unknowns > whole_number(max_unknowns, "max_unknowns", 1):
        size = f"{unknowns:,}" if unknowns < 10**30 else "over 10^30"
        raise TooLargeError(
            f"the ansatz has {size} unknowns, and the limit is {max_unknowns:,}; lower the degree, "
            "or raise max_unknowns= (the time grows with its cube)"
        )
    require_room_for_matrix(unknowns)
