"""
Matrices modulo a word-size prime, with PARI.

Sage's own are generic at that size, and slow. python-flint is faster than PARI, but beside the
FLINT 2 that Sage 9.5 loads, reading an entry of its matrices crashes the process.
"""

from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import TypeVar

from sage.arith.misc import next_prime
from sage.libs.pari import pari
from sage.matrix.constructor import matrix as sage_matrix
from sage.rings.integer_ring import ZZ

from ...support.limits import require_memory
from ..linear import Echelon
from ..types import Matrix
from .points import prime_field

Vector = dict[int, int]  # column -> entry, with no zeros
Item = TypeVar("Item")

_MOST_ORDERS, _MOST_WORK = 30, 10_000_000  # for the eliminations that look for short vectors
_BYTES_PER_ENTRY = 500  # on PARI's stack: a residue takes 80, and a search holds a few copies


def random_prime(random: Random, bits: int = 61) -> int:
    return int(next_prime(random.randrange(2 ** (bits - 1), 2**bits), proof=False))


def require_room_for_matrix(size: int) -> None:
    """Let PARI's stack grow to hold a square matrix, or refuse before any work is done."""
    needed = _BYTES_PER_ENTRY * size**2
    require_memory(f"a linear system in {size:,} unknowns", needed, "lower the degree")
    if needed > pari.stacksizemax():  # this only reserves addresses
        pari.allocatemem(pari.stacksize(), needed, silent=True)


def matrix(rows: Sequence[Sequence[int]], p: int) -> Matrix:
    return pari(sage_matrix(ZZ, rows)) * pari.Mod(1, p)


def columns_of(given: Matrix) -> list[list[int]]:
    return [list(map(int, column)) for column in given.lift().Vec()]


def solve(left: Sequence[Sequence[int]], right: Sequence[Sequence[int]], p: int) -> list[list[int]]:
    """Return the solution for each column of the right side."""
    return columns_of(matrix(left, p).matsolve(matrix(right, p)))


def pivot_columns(given: Matrix) -> list[int]:
    """Return the columns that are independent of those before them."""
    dependent = {max(vector) for vector in null_space(given)}
    return [j for j in range(len(given)) if j not in dependent]


def null_space(given: Matrix) -> list[Vector]:
    """Return the basis in which each vector is 1 at its last column, and the others 0 there."""
    return [{j: c for j, c in enumerate(column) if c} for column in columns_of(given.matker())]


def short_basis(
    basis: list[Vector], p: int, random: Random, image: Callable[[Vector], Vector]
) -> list[Vector]:
    """
    Return short vectors in the span of a basis, whose images are a basis of the span's image.

    Each is, up to a factor, the only vector of the span within its columns. The shortest of all
    is hard to find, so several eliminations are tried, and then pairs of their results.
    """
    count = len(independent(basis, p, image, len(basis)))
    if count == 0 or len(basis) == 1:
        return basis[:count]
    columns = sorted({j for vector in basis for j in vector})
    pool = {frozenset(vector): vector for vector in basis}

    def eliminate(order: list[int]) -> None:
        for vector in _reduced(basis, order, p):
            pool.setdefault(frozenset(vector), vector)

    def shortest() -> list[Vector]:
        ranked = sorted(pool.values(), key=lambda v: (len(v), sorted(v, reverse=True)))
        return independent(ranked, p, image, count)

    eliminate(columns)
    for _ in range(min(_MOST_ORDERS, _MOST_WORK // (len(basis) ** 2 * len(columns)))):
        eliminate(random.sample(columns, len(columns)))
    best: list[Vector] = []
    while best != (best := shortest()):
        others = sorted(pool.values(), key=len)[: 4 * len(basis) + 50]
        for vector in best:
            support = min((_shortened(vector, other, p) for other in others), key=len)
            if len(support) < len(vector):
                eliminate(sorted(columns, key=support.__contains__))
    return best


def _reduced(basis: list[Vector], order: list[int], p: int) -> list[Vector]:
    """Return the reduced echelon form for this order of the columns."""
    waiting, done = [dict(vector) for vector in basis], list[Vector]()
    for j in order:
        if holders := [k for k, vector in enumerate(waiting) if j in vector]:
            pivot = waiting.pop(holders[0])
            inverse = pow(pivot[j], -1, p)
            for vector in (v for v in (*waiting, *done) if j in v):
                factor = vector[j] * inverse % p
                for k, entry in pivot.items():
                    vector[k] = (vector.get(k, 0) - factor * entry) % p
                    if not vector[k]:
                        del vector[k]
            done.append(pivot)
    return done


def _shortened(vector: Vector, other: Vector, p: int) -> set[int]:
    """Return the columns left by the multiple of ``other`` that cancels the most entries."""
    by_ratio: dict[int, set[int]] = {}
    for j in vector.keys() & other.keys():
        by_ratio.setdefault(vector[j] * pow(other[j], -1, p) % p, set()).add(j)
    cancelled = max(by_ratio.values(), key=len, default=set())
    return (vector.keys() | other.keys()) - cancelled or set(vector)


class Span:
    """The span of vectors modulo a prime."""

    def __init__(self, p: int, vectors: Iterable[Vector] = ()) -> None:
        self._field, self._echelon = prime_field(p), Echelon()
        for vector in vectors:
            self.add(vector)

    def add(self, vector: Vector) -> bool:
        """Add a vector, and return whether it is independent of the others."""
        return self._echelon.add({j: self._field(entry) for j, entry in vector.items()})

    def __len__(self) -> int:
        return len(self._echelon.rows)


def independent(
    items: Iterable[Item], p: int, image: Callable[[Item], Vector], most: int
) -> list[Item]:
    """Return each item whose image is independent of those before it, up to ``most`` of them."""
    span, chosen = Span(p), list[Item]()
    for item in items:
        if len(chosen) == most:
            break
        if span.add(image(item)):
            chosen.append(item)
    return chosen
