"""Round to arrays of doubles, or of elements of ``RealField(bits)`` at any other precision."""

from collections.abc import Iterable
from functools import cache
from itertools import chain

import numpy
from sage.all import RealField

from ..algebra.types import Array, Scalar
from ..ode.equation import Equation
from ..support.errors import InputError

DOUBLE = 53


def rounded(values: Iterable[Scalar], bits: int) -> Array:
    if bits != DOUBLE:
        return numpy.array(list(map(RealField(bits), values)), object)
    return numpy.fromiter(map(float, values), float)


def zeros(shape: int | tuple[int, ...], bits: int) -> Array:
    return numpy.zeros(shape) if bits == DOUBLE else numpy.full(shape, RealField(bits)(0), object)


def finite(values: Array) -> Array:
    """Return the values, or refuse them if rounding to doubles has overflowed."""
    if values.dtype == float and not numpy.isfinite(values).all():
        raise InputError("the data do not fit in doubles; rescale, or give a higher precision=")
    return values


def bytes_of(bits: int) -> int:
    return 8 if bits == DOUBLE else 100 + bits // 8


class Coefficients:
    """Term t is ``values(bits)[t] * monomials[columns[t]]``, in equation ``rows[t]``."""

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
    """Return the distinct (row, column) pairs, by columns, and the index of each given pair."""
    places, which = numpy.unique(columns * d + rows, return_inverse=True)
    return places % d, places // d, which
