"""Matrices of doubles for the solvers of LAPACK and SuperLU: dense, banded and sparse."""

from collections.abc import Callable

import numpy
from scipy.linalg.lapack import dgbtrf, dgbtrs, dgetrf, dgetrs
from scipy.sparse import csc_matrix

from ...algebra.types import Array
from .banded import band_ordering

_ALWAYS_DENSE, _NEVER_SPARSE, _ALWAYS_NARROW = 24, 200, 64


class Sparse:
    """
    A pattern of nonzero entries, sorted by columns, with the functions of ``banded`` as methods.

    They take the values as an array of ``size`` numbers, with entry e at ``positions[e]``.
    """

    def __init__(self, rows: Array, columns: Array, d: int) -> None:
        self.size, self.positions, self.rows = len(rows), numpy.arange(len(rows)), rows
        starts = numpy.searchsorted(columns, numpy.arange(d + 1))
        self._matrix = csc_matrix((numpy.ones(len(rows)), rows, starts), shape=(d, d))
        self._solve: Callable[[Array], Array]

    def times(self, entries: Array, x: Array) -> Array:
        self._matrix.data = entries
        return self._matrix @ x

    def factor(self, entries: Array, weights: Array) -> bool:
        from scipy.sparse.linalg import splu

        self._matrix.data = entries * weights[self.rows]
        try:
            self._solve = splu(self._matrix).solve
        except RuntimeError:  # a pivot is zero
            return False
        return True

    def substitute(self, side: Array) -> Array:
        return self._solve(side)


class Banded(Sparse):
    def __init__(self, rows: Array, columns: Array, places: Array, width: int) -> None:
        super().__init__(rows, columns, len(places))
        self.width, self._places, self._order = width, places, numpy.argsort(places)
        self._within = 3 * width * places[columns] + places[rows] + 2 * width

    def factor(self, entries: Array, weights: Array) -> bool:
        d, width = len(weights), self.width
        stored = numpy.zeros(d * (3 * width + 1))
        stored[self._within] = entries * weights[self.rows]
        self._factors, self._swaps, info = dgbtrf(
            stored.reshape(d, -1).T, width, width, overwrite_ab=True
        )
        return info == 0

    def substitute(self, side: Array) -> Array:
        x, _ = dgbtrs(self._factors, self.width, self.width, side[self._order], self._swaps)
        return x[self._places]


class Dense:
    def __init__(self, rows: Array, columns: Array, d: int) -> None:
        self.size, self.positions, self._shape = d * d, columns * d + rows, (d, d)

    def times(self, entries: Array, x: Array) -> Array:
        return x.dot(entries.reshape(self._shape))

    def factor(self, entries: Array, weights: Array) -> bool:
        matrix, weighted = entries.reshape(self._shape), bool(numpy.count_nonzero(weights != 1))
        if weighted:
            matrix = matrix * weights
        self._factors, self._swaps, info = dgetrf(matrix.T, overwrite_a=weighted)
        return info == 0

    def substitute(self, side: Array) -> Array:
        return dgetrs(self._factors, self._swaps, side)[0]


def matrix_for(rows: Array, columns: Array, d: int) -> Dense | Sparse:
    """Return the quickest kind of matrix for this pattern of nonzero entries."""
    if d > _ALWAYS_DENSE and 4 * len(rows) < d * d:
        places, width = band_ordering(rows, columns, d)
        if 4 * width < d and (width <= _ALWAYS_NARROW or width * d < 20 * len(rows)):
            return Banded(rows, columns, places, width)
        if d > _NEVER_SPARSE and 20 * len(rows) < d * d:
            return Sparse(rows, columns, d)
    return Dense(rows, columns, d)
