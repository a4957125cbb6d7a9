"""The numbers of a run: doubles, or elements of ``RealField(bits)`` in arrays of objects."""

from collections.abc import Iterable

import numpy
from sage.rings.real_mpfr import RealField

from ..algebra.types import Array, Scalar
from ..support.errors import InputError

DOUBLE = 53


def rounded(values: Iterable[Scalar], bits: int) -> Array:
    if bits != DOUBLE:
        return numpy.array(list(map(RealField(bits), values)), object)
    return numpy.fromiter(map(float, values), float)


def zeros(shape: int | tuple[int, ...], bits: int) -> Array:
    return numpy.zeros(shape) if bits == DOUBLE else numpy.full(shape, RealField(bits)(0), object)


def finite(values: Array) -> Array:
    """Return the values if they fit in their type."""
    if values.dtype == float and not numpy.isfinite(values).all():
        raise InputError("the data do not fit in doubles; rescale, or give a higher precision=")
    return values


def bytes_of(bits: int) -> int:
    return 8 if bits == DOUBLE else 100 + bits // 8
