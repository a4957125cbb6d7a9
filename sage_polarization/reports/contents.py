"""The formulas in a result: one, or a vector, matrix, list or dictionary of them."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import prod
from numbers import Integral

from sage.all import QQ, SR, ZZ, Integer, Rational, matrix, vector
from sage.rings.fraction_field_element import FractionFieldElement
from sage.structure.element import Element as SageElement
from sage.structure.element import Matrix, Vector
from sage.symbolic.operators import add_vararg, mul_vararg

from ..algebra.rings import FlatRing, names_of
from ..algebra.sparse import is_polynomial, total
from ..algebra.types import Element, Given
from ..api.birational_map import BirationalMap
from ..api.scheme import Scheme
from ..support.errors import InputError


def contents(result: Given) -> Given:
    """A scheme stands for its residuals, and a map for its components."""
    if isinstance(result, Scheme):
        return vector(result.ring(), result.equations())
    if isinstance(result, BirationalMap):
        components = result.components()
        return vector(components[0].parent(), components)
    if isinstance(result, SageElement):
        return result
    if isinstance(result, Integral | Fraction) and not isinstance(result, bool):
        return QQ((int(result.numerator), int(result.denominator)))
    if isinstance(result, Mapping):
        return {k if isinstance(k, str) else contents(k): contents(v) for k, v in result.items()}
    if isinstance(result, Sequence) and not isinstance(result, str | bytes):
        items = list(map(contents, result))
        return tuple(items) if isinstance(result, tuple) else items
    raise TypeError(
        "expected an exact formula, a vector, matrix, list or dictionary of formulas, a map or a "
        f"scheme, not a {type(result).__name__}"
    )


def formulas_in(found: Given) -> Iterator[Element]:
    if isinstance(found, dict):
        yield from formulas_in([item for pair in found.items() for item in pair])
    elif isinstance(found, list | tuple | Vector | Matrix):
        for item in found:
            yield from formulas_in(item)
    elif not isinstance(found, str):
        yield found


def is_algebraic(formula: Element) -> bool:
    return is_polynomial(formula) or isinstance(formula, FractionFieldElement)


def names_in(found: Given) -> list[str]:
    """Return all names of the formulas' rings, used or not, so that renaming is the same."""
    by_ring = {id(F.parent()): F for F in formulas_in(found) if is_algebraic(F)}
    return list(dict.fromkeys(n for F in by_ring.values() for part in names_of(F) for n in part))


def over_the_rationals(found: Given) -> Given:
    """Return the formulas over QQ, with symbolic expressions as polynomials and fractions."""
    expressions = [F for F in formulas_in(found) if F.parent() is SR]
    names = sorted({str(x) for F in expressions for x in F.variables()})
    variables = [name for name in names if name != "epsilon"]
    scalars = ["epsilon"] if variables and variables != names else []
    flat = FlatRing(variables or ["epsilon"], scalars)

    def convert(F: Element) -> Element:
        if isinstance(F, str):
            raise TypeError(f"a key must be a symbol, not the text {F!r}; export the values")
        if F.parent() is SR:
            return _from_symbolic(F, flat)
        base = F.parent()
        while base is not base.base_ring():
            base = base.base_ring()
        if not (base is QQ or base is ZZ):
            raise InputError(f"only formulas over the rationals are exported, not over {base}")
        if not (is_algebraic(F) or F.parent() is base):
            raise TypeError(f"expected a polynomial or a fraction, not a {type(F).__name__}")
        return F

    return _each(found, convert)


def _each(found: Given, convert: Callable[[Element], Element]) -> Given:
    if isinstance(found, dict):
        return {convert(key): _each(value, convert) for key, value in found.items()}
    if isinstance(found, list | tuple):
        return [_each(item, convert) for item in found]
    if isinstance(found, Vector | Matrix):
        entries = list(map(convert, found.list()))
        if found.base_ring() is not SR:
            return found
        return vector(entries) if isinstance(found, Vector) else matrix(found.nrows(), entries)
    return convert(found)


def _from_symbolic(F: Element, flat: FlatRing) -> Element:
    try:
        value = _evaluated(F, flat)
    except (TypeError, ValueError):
        raise InputError(
            "only rational functions with exact coefficients are exported; truncate() a series, "
            "and put rationals for floats. For a formula with functions, use Sage's own latex(F) "
            "or F._sympy_()"
        ) from None
    top, bottom = value.numerator(), value.denominator()
    return (flat.fraction if flat.has_variables(bottom) else flat.polynomial)(top, bottom)


def _evaluated(F: Element, flat: FlatRing) -> Element:
    field = flat.ring.fraction_field()
    if F.is_symbol():
        return field(flat.gen(str(F)))
    if F.is_numeric() and isinstance(F.pyobject(), int | Integer | Rational):
        return field(QQ(F.pyobject()))
    if F.operator() is operator.pow:
        base, exponent = F.operands()
        return _evaluated(base, flat) ** ZZ(exponent)
    if F.operator() in (add_vararg, mul_vararg):
        parts = [_evaluated(part, flat) for part in F.operands()]
        return total(parts) if F.operator() is add_vararg else prod(parts)
    raise TypeError
