"""Polynomials and matrices as dictionaries, with arithmetic that works in any ring."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import TypeVar

from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polydict import ETuple
from sage.rings.polynomial.polynomial_element import Polynomial as Univariate

from .types import (
    Convert,
    Element,
    Entries,
    FlatPolynomial,
    Monomial,
    Point,
    Polynomial,
    Ring,
    Scalar,
    Terms,
)

Key = TypeVar("Key")
Value = TypeVar("Value")
# A cache for functions of a monomial: a dense system meets the same few thousand again and again.
remembered = lru_cache(maxsize=1 << 15)


def is_polynomial(value: Element) -> bool:
    return isinstance(value, (Univariate, MPolynomial))


def terms(polynomial: Polynomial | FlatPolynomial) -> Terms:
    """Return the terms of a Sage polynomial in one or several variables."""
    if isinstance(polynomial, Univariate):
        return {((0, e),) if e else (): c for e, c in enumerate(polynomial.list()) if c}
    return {tuple(e.sparse_iter()): c for e, c in polynomial.dict().items()}


def from_terms(ring: Ring, given: Terms) -> Element:
    """Return the element of the multivariate ``ring`` with the given terms."""
    n = ring.ngens()
    return ring({ETuple(dict(monomial), n): c for monomial, c in given.items() if c})


@remembered
def degree(monomial: Monomial) -> int:
    return sum(e for _, e in monomial)


@remembered
def lowered(monomial: Monomial, variable: int) -> Monomial:
    """Return the monomial divided by one of its variables."""
    k = bisect_left(monomial, (variable, 0))
    e = monomial[k][1]
    return monomial[:k] + (((variable, e - 1),) if e > 1 else ()) + monomial[k + 1 :]


def raised(monomial: Monomial, variable: int) -> Monomial:
    """Return the monomial times a variable."""
    k = bisect_left(monomial, (variable, 0))
    if k < len(monomial) and monomial[k][0] == variable:
        return (*monomial[:k], (variable, monomial[k][1] + 1), *monomial[k + 1 :])
    return (*monomial[:k], (variable, 1), *monomial[k:])


def renumbered(given: Terms, new: Sequence[int] | Mapping[int, int]) -> Terms:
    """Give variable i the number ``new[i]``. The variables must keep their order."""
    return {tuple([(new[i], e) for i, e in monomial]): c for monomial, c in given.items()}


def lists_by_key(pairs: Iterable[tuple[Key, Value]]) -> dict[Key, list[Value]]:
    """Gather the values of each key, in the order in which they come."""
    lists: dict[Key, list[Value]] = {}
    for key, value in pairs:
        lists.setdefault(key, []).append(value)
    return lists


def parts_by(given: Terms, key: Callable[[Monomial], Key]) -> dict[Key, Terms]:
    """Split a polynomial into the parts whose monomials have the same key."""
    parts: dict[Key, Terms] = {}
    for monomial, c in given.items():
        parts.setdefault(key(monomial), {})[monomial] = c
    return parts


def in_first_variables(given: Terms, count: int) -> dict[Monomial, Terms]:
    """Collect by the first ``count`` variables. In the coefficients, the others count from 0."""
    coefficients: dict[Monomial, Terms] = {}
    for monomial, c in given.items():
        first = tuple(pair for pair in monomial if pair[0] < count)
        others = tuple((i - count, e) for i, e in monomial if i >= count)
        coefficients.setdefault(first, {})[others] = c
    return coefficients


def summed(polynomials: Iterable[Mapping[Key, Scalar]]) -> dict[Key, Scalar]:
    result: dict[Key, Scalar] = {}
    for polynomial in polynomials:
        for monomial, c in polynomial.items():
            result[monomial] = result[monomial] + c if monomial in result else c
    return {monomial: c for monomial, c in result.items() if c}


def scaled(given: Mapping[Key, Scalar], factor: Scalar) -> dict[Key, Scalar]:
    if factor == -1:  # a product of fractions would take gcds
        return {key: -c for key, c in given.items()}
    return dict(given) if factor == 1 else {key: factor * c for key, c in given.items()}


def combined(entries: Entries, polynomials: Sequence[Terms]) -> list[Terms]:
    """Return the product of a square matrix and a vector of polynomials."""
    rows = rows_of(entries, len(polynomials))
    return [summed(scaled(polynomials[j], entry) for j, entry in row.items()) for row in rows]


def gradient(given: Terms) -> dict[int, Terms]:
    """Return the partial derivatives that are not zero, by variable."""
    partials: dict[int, Terms] = {}
    for monomial, c in given.items():
        for i, e in monomial:
            partials.setdefault(i, {})[lowered(monomial, i)] = c if e == 1 else c * e
    return partials


def reachable(neighbours: Sequence[set[int]], start: Iterable[int]) -> tuple[int, ...]:
    """Return, sorted, the vertices that a directed graph leads to from ``start``."""
    seen = set(start)
    reached = list(seen)
    for j in reached:
        reached += neighbours[j] - seen
        seen |= neighbours[j]
    return tuple(sorted(seen))


def total(summands: Iterable[Element]) -> Element:
    """Add in pairs: a running sum would copy a growing polynomial once per summand."""
    items = list(summands)
    while len(items) > 1:
        odd_one = items[-1:] if len(items) % 2 else []
        items = [a + b for a, b in zip(items[::2], items[1::2])] + odd_one
    return items[0] if items else 0


def evaluate(given: Terms, point: Point) -> Element:
    """Return the value at a point whose coordinates can multiply the coefficients."""
    values = []
    for monomial, value in given.items():
        for i, e in monomial:
            value = value * (point[i] if e == 1 else point[i] ** e)
        values.append(value)
    return total(values)


def dot(u: Point, v: Point) -> Element:
    return total(a * b for a, b in zip(u, v))


def apply(entries: Entries, point: Point) -> list[Element]:
    """Return the product of a square matrix and a point."""
    rows = rows_of(entries, len(point))
    return [total(entry * point[j] for j, entry in row.items()) for row in rows]


def rows_of(entries: Entries, d: int) -> list[dict[int, Scalar]]:
    rows: list[dict[int, Scalar]] = [{} for _ in range(d)]
    for (i, j), entry in entries.items():
        rows[i][j] = entry
    return rows


def transposed(entries: Entries) -> Entries:
    return {(j, i): entry for (i, j), entry in entries.items()}


def mapped(given: Mapping[Key, Scalar], convert: Convert) -> dict[Key, Element]:
    """Return terms or entries with every value converted."""
    return {key: convert(value) for key, value in given.items()}
