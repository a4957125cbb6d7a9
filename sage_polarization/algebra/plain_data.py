"""Formulas, and lists and dictionaries of them, as plain data: to save and to compare them."""

from collections.abc import Mapping

from sage.all import QQ, ZZ
from sage.rings.fraction_field_element import FractionFieldElement
from sage.structure.element import Matrix, Vector

from .rings import FlatRing, cancel, names_of, rational_functions
from .sparse import from_terms, terms
from .types import Data, Element, RationalFunction


def encode(value: Element) -> Data:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return ("dict", tuple((encode(k), encode(v)) for k, v in value.items()))
    if isinstance(value, Matrix):
        return encode(value.rows())
    if isinstance(value, tuple | list | Vector):
        return ("tuple", tuple(map(encode, value)))
    if value.parent() in (QQ, ZZ):
        return ("number", str(value))
    flat = FlatRing(*names_of(value))
    kind = "fraction" if isinstance(value, FractionFieldElement) else "polynomial"
    return (kind, flat.variables, flat.scalars, _encode_quotient(flat, value))


def _encode_quotient(flat: FlatRing, value: RationalFunction) -> Data:
    """Return the sorted terms of the numerator and of the monic denominator."""
    top, bottom = cancel(*flat.split(value))
    return tuple(
        tuple(sorted((monomial, str(c / bottom.lc())) for monomial, c in terms(p).items()))
        for p in (top, bottom)
    )


def decode(data: Data) -> Element:
    if not isinstance(data, tuple):
        return data
    kind = data[0]
    if kind == "dict":
        return {decode(k): decode(v) for k, v in data[1]}
    if kind == "tuple":
        return tuple(map(decode, data[1]))
    if kind == "number":
        return QQ(data[1])
    flat = FlatRing(data[1], data[2])
    quotient = [from_terms(flat.ring, {m: QQ(c) for m, c in part}) for part in data[3]]
    if kind == "polynomial":
        return flat.polynomial(*quotient)
    if flat.scalars:
        return flat.fraction(*quotient)
    field = rational_functions(flat.variables)
    return field(*map(field.ring(), quotient))
