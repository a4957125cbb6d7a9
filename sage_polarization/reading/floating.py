"""The option floats=: a float is the decimal that was typed, or the binary number that it is."""

from dataclasses import dataclass

from sage.all import ZZ
from sage.rings.real_mpfr import RealNumber

from ..algebra.types import Given, Scalar
from ..ode.equation import Source
from ..support.errors import InputError
from ..support.numbers import rational, typed_decimal


@dataclass(frozen=True, eq=False)
class ExactSource(Source):
    """The source of an equation that was read with floats="exact", which specializing keeps."""


class Printed(str):
    """A text whose decimals are doubles that a program has printed, as --floats exact says."""


def wants_exact_floats(option: Given) -> bool:
    if not isinstance(option, str) or option not in ("decimal", "exact"):
        raise InputError(f'floats= is "decimal" or "exact", not {option!r}')
    return option == "exact"


def source_kind(exact: bool) -> type[Source]:
    return ExactSource if exact else Source


def binary(value: Given) -> Scalar:
    try:
        if isinstance(value, RealNumber):
            return value.exact_rational()
        numerator, denominator = value.as_integer_ratio()
    except (ValueError, OverflowError, TypeError):
        raise InputError(f"{value} is not a finite number") from None
    return ZZ(numerator) / denominator


def decimal(value: Given) -> Scalar:
    """Return the decimal that a float shows. Refuse one that fills its precision, as 1/3. does."""
    bits = value.prec() if hasattr(value, "prec") else 53 if isinstance(value, float) else None
    digits = "".join(map(str, typed_decimal(value).as_tuple().digits)).rstrip("0")
    if bits and len(digits) > (bits - 1) * 0.30103 and not hasattr(value, "literal"):
        raise InputError(
            f"the coefficient {typed_decimal(value)} has been rounded, so its exact value is lost; "
            'write it as a fraction, give the equation as text, or pass floats="exact" to take '
            "each float as the binary number that it is"
        )
    return rational(value)
