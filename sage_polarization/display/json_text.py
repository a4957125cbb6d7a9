r"""
The formulas of JSON reports: expanded text that Sage reads back, with its terms in a fixed order.

Programs compare these strings, so they do not follow the printed form.

EXAMPLES::

    sage: from sage_polarization.display.json_text import text_of
    sage: R.<x_0, x_1> = QQ['epsilon'].fraction_field()[]
    sage: text_of((x_1 - x_0)/R.base_ring().gen() + x_0^2/3)
    '(-x_0 + x_1)/epsilon + 1/3*x_0^2'
"""

import re

from sage.rings.fraction_field_element import FractionFieldElement

from ..algebra.rings import FlatRing, names_of
from ..algebra.sparse import degree, from_terms, parts_by, terms
from ..algebra.types import Element, FlatPolynomial, Monomial, Terms
from .letters import Math, plain, power
from .notation import joined, linear_combination, product

_LONG = 85  # characters, from which a fraction has spaces around its bar


def text_of(value: Element) -> str:
    """Write a formula. Terms whose coefficients share a denominator make one fraction."""
    variables, scalars = names_of(value)
    if not variables or not value:
        return str(value)
    flat = FlatRing(variables, scalars)
    if not scalars or isinstance(value, FractionFieldElement):
        return _quotient(flat, *flat.split(value))
    F = terms(value)
    groups = parts_by(F, lambda e: F[e].denominator() / F[e].denominator().lc())
    parts = [flat.split(from_terms(value.parent(), group)) for group in groups.values()]
    parts.sort(key=lambda part: (-part[1].degree(), sorted(terms(part[1] / part[1].lc()).items())))
    return " + ".join(_quotient(flat, *part) for part in parts).replace("+ -", "- ")


def _quotient(flat: FlatRing, top: FlatPolynomial, bottom: FlatPolynomial) -> str:
    n, names = len(flat.variables), flat.variables + flat.scalars

    def place(monomial: Monomial) -> tuple[object, ...]:
        variables = tuple(pair for pair in monomial if pair[0] < n)
        return degree(variables), [(i, -e) for i, e in variables], degree(monomial), monomial

    def factors(monomial: Monomial) -> Math | None:
        ordered = sorted(monomial, key=lambda pair: pair[0] < n)  # scalars come first
        return product(power(plain(names[i]), e) for i, e in ordered) if ordered else None

    def polynomial(F: Terms) -> str:
        summands = ((F[e] / scale, factors(e)) for e in sorted(F, key=place))
        return joined(linear_combination(summands)).text

    above, below = terms(top), terms(bottom)
    scale = below[min(below, key=place)]
    if len(below) > 1 and not flat.scalars:
        scale = bottom.content() * scale.sign()
    dividend, divisor = polynomial(above), polynomial(below)
    if divisor == "1":
        return dividend
    divisor = divisor if re.fullmatch(r"[\w^]+", divisor) else f"({divisor})"
    if len(above) == 1:
        return f"{dividend}/{divisor}"
    spaced = len(divisor) >= 25 and len(dividend) + len(divisor) >= _LONG
    return f"({dividend}){' / ' if spaced else '/'}{divisor}"
