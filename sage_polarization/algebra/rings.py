r"""
The ring `\QQ(p)[x]` that users get, and the *flat* ring `\QQ[x, p]` where the work is done.

Products are several times faster in the flat ring, and only there are gcds safe: in Sage 9.5 a
gcd over `\QQ(p)` with `p` in a denominator fails (sagemath/sage#35428).

EXAMPLES::

    sage: from sage_polarization.algebra.rings import FlatRing
    sage: flat = FlatRing(["x"], ["a"])
    sage: x, a = flat.ring.gens()
    sage: quotient = flat.fraction(x^2 - a^2, x + a); quotient.parent().ring() is flat.tower
    True
    sage: flat.split(quotient)
    (x - a, 1)
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import cast

from sage.all import QQ, ZZ, PolynomialRing
from sage.libs.singular.function import lib, singular_function
from sage.rings.fraction_field_element import FractionFieldElement

from .sparse import evaluate, from_terms, is_polynomial, mapped, terms, total
from .types import (
    Element,
    FlatPolynomial,
    Monomial,
    Point,
    Polynomial,
    Quotient,
    RationalFunction,
    Ring,
    Scalar,
    Terms,
)


def rational_functions(names: Sequence[str]) -> Ring:
    """Return the field QQ(names), as a user would construct it."""
    return PolynomialRing(QQ, list(names)).fraction_field() if names else QQ


def polynomial_ring(base: Ring, names: Sequence[str]) -> Ring:
    """Return ``base[names]``, multivariate even for one name, so that one interface serves."""
    return PolynomialRing(base, len(names), list(names))


def names_of(value: Element) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the variables and the scalars of the ring of a number, polynomial or fraction."""
    parent = value.parent()
    if parent is QQ or parent is ZZ:
        return (), ()
    base = parent.base_ring()
    return parent.variable_names(), () if base is QQ or base is ZZ else base.variable_names()


def point_names(variables: Sequence[str], count: int) -> list[str]:
    return [f"{name}_{j}" for j in range(count) for name in variables]


def jet_names(variables: Sequence[str], order: int) -> list[str]:
    """Return the names of x, x', ..., x^(order): ``x``, ``x_t``, ``x_tt`` and so on."""
    return [f"{name}_{'t' * k}" if k else name for k in range(order + 1) for name in variables]


def free_letter(letters: str, names: Iterable[str]) -> str:
    """Return one of the letters that no name starts with, or else a word that none does."""
    taken = list(names)
    words = [*letters, *(letters[0] * k for k in range(2, max(map(len, taken)) + 2))]
    return next(w for w in words if not any(_starts_with(name, w) for name in taken))


def _starts_with(name: str, word: str) -> bool:
    return name.startswith(word) and not name[len(word) : len(word) + 1].isalpha()


def grouped(coordinates: Point, dimension: int, count: int) -> list[Point]:
    """Return the first coordinates as ``count`` points."""
    return [coordinates[j * dimension : (j + 1) * dimension] for j in range(count)]


def points_of(ring: Ring, dimension: int, count: int) -> list[Point]:
    return grouped(ring.gens(), dimension, count)


def common_denominator(
    quotients: Sequence[Quotient], one: Element
) -> tuple[list[Element], Element]:
    """Return the numerators of the quotients over their least common denominator, and that."""
    common = one
    for _, denominator in quotients:
        if denominator != 1 and denominator != common:
            common = common * (denominator // common.gcd(denominator))
    return [n if d == common else n * (common // d) for n, d in quotients], common


def primitive(F: FlatPolynomial) -> FlatPolynomial:
    """Return the multiple with coprime integer coefficients, of which the first is positive."""
    return F / F.content() * F.lc().sign()


def cancel(numerator: FlatPolynomial, denominator: FlatPolynomial) -> Quotient:
    """Return a quotient of flat polynomials in lowest terms."""
    common = numerator.gcd(denominator)
    if common.is_constant():
        return numerator, denominator
    common = common / common.content()  # so that integer coefficients stay integers
    return numerator // common, denominator // common


def normalized(top: FlatPolynomial, bottom: FlatPolynomial) -> Quotient:
    """Scale a quotient so that the lowest term of its denominator is 1, as in 1 - epsilon x."""
    lowest = bottom.constant_coefficient() or bottom.coefficients()[-1]
    return (top, bottom) if lowest == 1 else (top / QQ(lowest), bottom / QQ(lowest))


def value_at(scalar: Scalar, values: Point, field: Ring) -> Element:
    """Return an element of QQ or QQ(p) in ``field``, with these values for the p."""
    if not isinstance(scalar, FractionFieldElement):
        return field(scalar)
    parts = scalar.numerator(), scalar.denominator()
    top, bottom = (field(evaluate(mapped(terms(p), field), values)) for p in parts)
    return top / bottom


def value_by_name(F: Element, values: Mapping[str, Element], ring: Ring) -> Element:
    """Return a number, polynomial or fraction in ``ring``, with a value for each of its names."""
    if isinstance(F, FractionFieldElement):
        top, bottom = (value_by_name(p, values, ring) for p in (F.numerator(), F.denominator()))
        return top / bottom
    if not is_polynomial(F):
        return ring(F)
    converted = {e: value_by_name(c, values, ring) for e, c in terms(F).items()}
    return ring(evaluate(converted, [values[name] for name in F.parent().variable_names()]))


def scalar_from(top: Terms, bottom: Terms, field: Ring) -> Scalar:
    """Return the element of QQ or QQ(p) with this numerator and denominator."""
    if field is QQ:
        return QQ(top.get((), 0)) / bottom[()]
    ring = field.ring()
    numerator, denominator = (ring(evaluate(part, ring.gens())) for part in (top, bottom))
    return field(numerator, denominator)


class FlatRing:
    """
    ``ring`` is QQ[variables, scalars], and ``tower`` is QQ(scalars)[variables].

    An ``anonymous`` one has no tower. Its names need not be identifiers, and all of one size
    share their ring, which is far quicker than making many.
    """

    def __init__(
        self, variables: Sequence[str], scalars: Sequence[str], anonymous: bool = False
    ) -> None:
        self.variables, self.scalars = tuple(variables), tuple(scalars)
        names = self.variables + self.scalars
        self.ring = _anonymous_ring(len(names)) if anonymous else polynomial_ring(QQ, names)
        self.index = {name: i for i, name in enumerate(names)}

    @cached_property
    def tower(self) -> Ring:
        return polynomial_ring(rational_functions(self.scalars), self.variables)

    def gen(self, name: str) -> FlatPolynomial:
        return self.ring.gen(self.index[name])

    def has_variables(self, polynomial: FlatPolynomial) -> bool:
        return any(polynomial.degrees()[: len(self.variables)])

    def split(self, value: RationalFunction) -> Quotient:
        """Return a number, polynomial or fraction in this ring's names as a flat quotient."""
        parent, one = value.parent(), self.ring.one()
        if parent is QQ or parent is ZZ:
            return self.ring(value), one
        if isinstance(value, FractionFieldElement):
            (a, b), (c, d) = self.split(value.numerator()), self.split(value.denominator())
            return a * d, b * c
        if parent.base_ring() in (QQ, ZZ):
            return from_terms(self.ring, self._reindexed(value)), one
        by_denominator: dict[Polynomial, Terms] = {}
        for monomial, c in self._reindexed(value).items():
            group = by_denominator.setdefault(c.denominator(), {})
            for scalar_monomial, number in self._reindexed(c.numerator()).items():
                group[monomial + scalar_monomial] = number
        parts = [(from_terms(self.ring, g), self.split(d)[0]) for d, g in by_denominator.items()]
        numerators, denominator = common_denominator(parts, one)
        return self.ring(total(numerators)), denominator

    def converted(self, polynomial: FlatPolynomial) -> FlatPolynomial:
        """Return a polynomial of another flat ring in this one, which must have its names."""
        if polynomial.parent() is self.ring:
            return polynomial
        return from_terms(self.ring, self._reindexed(polynomial))

    def split_all(
        self, values: Sequence[RationalFunction]
    ) -> tuple[list[FlatPolynomial], FlatPolynomial]:
        """Return flat numerators of the values over one denominator, and that."""
        return common_denominator([self.split(value) for value in values], self.ring.one())

    def renamed(self, polynomial: FlatPolynomial, images: Point) -> FlatPolynomial:
        """Return a flat polynomial with its first generators replaced by ``images``."""
        return self.ring(polynomial(*images, *self.ring.gens()[len(images) :]))

    def _reindexed(self, polynomial: Polynomial | FlatPolynomial) -> dict[Monomial, Scalar]:
        names, index = polynomial.parent().variable_names(), self.index
        return {tuple((index[names[i]], e) for i, e in m): c for m, c in terms(polynomial).items()}

    def lift(self, polynomials: Sequence[FlatPolynomial]) -> list[Polynomial]:
        """Return flat polynomials as elements of the tower."""
        if not self.scalars:
            return cast(list[Polynomial], list(polynomials))  # the two rings are the same
        # Sage converts term by term in Python, over a hundred times slower than Singular does.
        pack, unpack = _lifting_procedures()
        places = (*range(1, len(self.variables) + 1), *range(-1, -len(self.scalars) - 1, -1))
        # An interrupt inside Singular's interpreter would leave it in a broken state.
        pack(list(polynomials), ring=self.ring, interruptible=False)
        return list(unpack(places, ring=self.tower, interruptible=False))

    def polynomial(self, numerator: FlatPolynomial, denominator: FlatPolynomial) -> Polynomial:
        """Return a flat quotient whose denominator has only scalars, in the tower."""
        top, bottom = self.lift([numerator, denominator])
        return top if denominator == 1 else top * ~bottom.constant_coefficient()

    def fraction(self, numerator: FlatPolynomial, denominator: FlatPolynomial) -> RationalFunction:
        """Return a flat quotient in the tower's fraction field, in lowest terms."""
        return self.reduced_fractions([normalized(*cancel(numerator, denominator))])[0]

    def reduced_fractions(self, quotients: Sequence[Quotient]) -> list[RationalFunction]:
        """Return flat quotients that are in lowest terms in the tower's fraction field."""
        # Fractions with the same denominator share one copy of it.
        distinct = {id(p): p for quotient in quotients for p in quotient}
        lifted = dict(zip(distinct, self.lift(list(distinct.values()))))
        field = self.tower.fraction_field()
        return [
            FractionFieldElement(field, lifted[id(n)], lifted[id(d)], coerce=False, reduce=False)
            for n, d in quotients
        ]


@lru_cache(maxsize=32)
def _anonymous_ring(size: int) -> Ring:
    return polynomial_ring(QQ, [f"v{k}" for k in range(max(size, 1))])


@cache
def _lifting_procedures() -> tuple[Callable[..., None], Callable[..., list[Polynomial]]]:
    lib(str(Path(__file__).with_name("lift.lib")))
    return singular_function("polarizationPack"), singular_function("polarizationUnpack")
