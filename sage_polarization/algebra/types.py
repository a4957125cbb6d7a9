"""Names for the objects that the package passes around. Sage ships no types, so most are Any."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self, TypeAlias

Given: TypeAlias = Any  # an argument as a user passed it, not yet validated
Data: TypeAlias = Any  # strings, ints, tuples, lists and dicts: what is saved, or goes into JSON

Ring: TypeAlias = Any  # a ring or field of Sage's
Element: TypeAlias = Any  # of any commutative ring: a number, a polynomial, an array, a symbol
Scalar: TypeAlias = Any  # in QQ, or in QQ(epsilon, parameters) or a field within it
RationalFunction: TypeAlias = Any  # a quotient of two of ``Polynomial``
Vector: TypeAlias = Any  # Sage's
Matrix: TypeAlias = Any  # Sage's
Array: TypeAlias = Any  # NumPy's
Picture: TypeAlias = Any  # Sage's Graphics


class _Arithmetic:
    """Tells mypy that Sage's polynomials have any method, but add only within one kind."""

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...
        def __call__(self, *point: Element) -> Element: ...
        def __eq__(self, other: object) -> bool: ...
        def __iter__(self) -> Iterator[Any]: ...
        def __neg__(self) -> Self: ...
        def __add__(self, other: Self | int) -> Self: ...

        __sub__ = __mul__ = __truediv__ = __floordiv__ = __pow__ = __add__
        __radd__ = __rsub__ = __rmul__ = __add__


class FlatPolynomial(_Arithmetic):
    """For annotations: an element of QQ[variables, epsilon, parameters], where the work is done."""


class Polynomial(_Arithmetic):
    """For annotations: an element of QQ(epsilon, parameters)[variables], as users get them."""


Point = Sequence[Element]
Quotient = tuple[FlatPolynomial, FlatPolynomial]  # numerator, denominator
Monomial = tuple[tuple[int, int], ...]  # (variable, exponent), by increasing variable
Terms = dict[Monomial, Scalar]  # a polynomial
Entries = Mapping[tuple[int, int], Scalar]  # a matrix, without its zeros
Convert = Callable[[Scalar], Element]  # takes a coefficient into the ring of some points
