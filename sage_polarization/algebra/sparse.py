"""Polynomials and matrices as dictionaries, with arithmetic that works in any ring."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import TypeVar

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
# A cache for functions of a monomial: a dense system meets the same few thousand again and again.
remembered = lru_cache(maxsize=1 << 15)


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
    rows: list[list[Terms]] = [[] for _ in polynomials]
    for (i, j), entry in entries.items():
        rows[i].append(scaled(polynomials[j], entry))
    return [summed(row) for row in rows]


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
    rows: list[list[Element]] = [[] for _ in point]
    for (i, j), entry in entries.items():
        rows[i].append(entry * point[j])
    return [total(row) for row in rows]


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
