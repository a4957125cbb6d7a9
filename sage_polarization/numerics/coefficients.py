"""The terms of an equation as arrays, for systems of any size."""

from functools import cache
from itertools import chain

import numpy

from ..algebra.types import Array
from ..ode.equation import Equation
from .precision import finite, rounded


class Coefficients:
    """Term t of the equation is in row ``rows[t]``, with the monomial ``monomials[columns[t]]``."""

    def __init__(self, ode: Equation) -> None:
        self.ode, self.monomials = ode, sorted(ode.monomials)
        index = {monomial: k for k, monomial in enumerate(self.monomials)}
        self.rows = numpy.repeat(numpy.arange(ode.dimension), list(map(len, ode.P)))
        self.columns = numpy.fromiter(map(index.__getitem__, chain.from_iterable(ode.P)), int)
        self.values = cache(self._values)

    def __len__(self) -> int:
        return len(self.rows)

    def _values(self, bits: int) -> Array:
        return finite(rounded(chain.from_iterable(P.values() for P in self.ode.P), bits))


def sums(values: Array, groups: Array, count: int) -> Array:
    """Add up the values in each of ``count`` groups."""
    if values.dtype == float:
        return numpy.bincount(groups, values, count)
    result = numpy.zeros(count, object)
    numpy.add.at(result, groups, values)
    return result


def pattern(rows: Array, columns: Array, d: int) -> tuple[Array, Array, Array]:
    """Return the distinct places in a matrix, by columns, and which of them each given one is."""
    places, which = numpy.unique(columns * d + rows, return_inverse=True)
    return places % d, places // d, which
