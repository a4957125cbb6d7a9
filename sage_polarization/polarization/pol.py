r"""
Polarization, one point at a time.

Each factor `x_i^{(a)}` of a monomial takes `a+1` consecutive points of its own and becomes the
difference of order `a` there, and pol is the average over all such placements. The sum over them
is the coefficient of `y^e` in `t_n`, where `t_0 = 1` and

.. MATH::

    t_{j+1} = t_j + \sum_a t_{j-a} \langle \Delta^a x_{j-a}, y_a \rangle.

A table holds the coefficients of one `t_j`. The points may be numbers, polynomials or arrays, so
the same code expands, evaluates, proves and generates the floating-point step.

EXAMPLES::

    sage: from sage_polarization.polarization.pol import Polarization, Window
    sage: from sage_polarization.algebra.sparse import terms
    sage: x, y = QQ['x, y'].gens()
    sage: Polarization([terms(x^2*y)], 3, 2).at(Window([(1, 2), (3, 5), (7, 11)]))
    [110/3]
"""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import cache
from math import comb, factorial, perm, prod
from typing import Protocol

from ..algebra.sparse import degree, lowered, parts_by, remembered, total
from ..algebra.types import Convert, Element, Monomial, Point, Terms
from ..ode.jets import derivatives_in, weight

Table = dict[int, Element]  # index of a monomial y^e -> its coefficient in one t_j


@cache
def stencil(order: int) -> tuple[int, ...]:
    """Return the coefficients of x_0..x_order in the undivided difference of that order."""
    return tuple((-1) ** (order - k) * comb(order, k) for k in range(order + 1))


@remembered
def placements(slots: int, monomial: Monomial, d: int) -> int:
    """Return the number of ways to give each factor its own consecutive points."""
    free = slots - derivatives_in(monomial, d)
    return perm(free, degree(monomial)) // prod(factorial(e) for _, e in monomial)


class Differences(Protocol):
    """What a polarization is evaluated on."""

    def difference(self, order: int, start: int) -> Point: ...


class Window:
    """
    Points with their undivided differences; ``Polarization.divided`` supplies the step size.

    With ``weights`` the points are homogeneous, x_j = points[j] / weights[j], and a difference
    comes multiplied by the weights of its points.
    """

    def __init__(self, points: Sequence[Point], weights: Point | None = None) -> None:
        self.points, self.weights = points, weights

    def difference(self, order: int, start: int) -> Point:
        if order == 0:
            return self.points[start]
        summands = list(zip(stencil(order), self.points[start:]))
        d = len(self.points[start])
        if self.weights is None:
            return [total(c * point[i] for c, point in summands) for i in range(d)]
        result, product = [0] * d, 1
        for (c, point), w in zip(summands, self.weights[start:]):
            result = [result[i] * w + c * product * point[i] for i in range(d)]
            product = product * w
        return result


class Polarization:
    """The polarizations, in ``slots`` points, of polynomials of at most that weight."""

    def __init__(self, polynomials: Sequence[Terms], slots: int, dimension: int) -> None:
        self.slots, self.dimension, d = slots, dimension, dimension
        wanted = set[Monomial]().union(*polynomials)
        lacking = _lacking_weights(wanted | {()}, d)
        self.monomials = sorted(lacking, key=lambda e: (degree(e), e))
        index = {e: k for k, e in enumerate(self.monomials)}
        # For each monomial: the order and the variable of a factor, and the index of the rest.
        self.divisors = [
            [(v // d, v % d, index[lowered(e, v)]) for v, _ in e] for e in self.monomials
        ]
        self.orders = sorted({a for factors in self.divisors for a, _, _ in factors})
        # Table j needs a divisor only if the points after j can complete it to a wanted monomial.
        self.needed: list[list[int]] = [[] for _ in range(slots + 1)]
        for k, e in enumerate(self.monomials):
            for filled in range(weight(e, d), slots - lacking[e] + 1):
                self.needed[filled].append(k)
        count = {e: placements(slots, e, d) for e in wanted}
        self.rows = [
            [(index[e], c / count[e]) for e, c in sorted(polynomial.items())]
            for polynomial in polynomials
        ]

    def coefficients(self) -> list[Element]:
        return [c for row in self.rows for _, c in row]

    def with_coefficients(self, coefficients: Iterable[Element]) -> "Polarization":
        other, supply = copy(self), iter(coefficients)
        other.rows = [[(k, next(supply)) for k, _ in row] for row in self.rows]
        return other

    def over(self, convert: Convert) -> "Polarization":
        """Return the same polarizations with their coefficients in another ring."""
        return self.with_coefficients(map(convert, self.coefficients()))

    def poles(self) -> list[list[int]]:
        """Return, row by row, the power of the step size that each term is to be divided by."""
        of_monomial = [derivatives_in(e, self.dimension) for e in self.monomials]
        return [[of_monomial[k] for k, _ in row] for row in self.rows]

    def divided(self, reciprocal: Element) -> "Polarization":
        """Divide each term by its power of the step size, given the reciprocal of that."""
        poles = (s for row in self.poles() for s in row)
        pairs = zip(self.coefficients(), poles)
        return self.with_coefficients(c * reciprocal**s if s else c for c, s in pairs)

    def absorb(
        self, tables: Sequence[Table], ending: Mapping[int, Point], weight: Element | None = None
    ) -> Table:
        """Return the next table. ``ending[a]`` is the difference that ends at the new point."""
        result, last = {}, tables[-1]
        for k in self.needed[len(tables)]:
            factors = self.divisors[k]
            parts = [tables[-1 - a][rest] * ending[a][i] for a, i, rest in factors if a in ending]
            if k in last:
                parts.append(last[k] if weight is None else last[k] * weight)
            result[k] = total(parts)
        return result

    def tables(self, window: Differences, count: int, weights: Point | None = None) -> list[Table]:
        """Return t_0..t_count. The ``weights`` are those of a window of homogeneous points."""
        tables: list[Table] = [{0: 1}]
        for j in range(count):
            ending = {a: window.difference(a, j - a) for a in self.orders if a <= j}
            tables.append(self.absorb(tables, ending, None if weights is None else weights[j]))
        return tables

    def values(self, table: Table) -> list[Element]:
        """Return the polarizations from the last table."""
        return [total(c * table[k] for k, c in row) for row in self.rows]

    def at(self, window: Differences) -> list[Element]:
        return self.values(self.tables(window, self.slots)[-1])

    def linear_part(
        self, tables: Sequence[Table], factors: Mapping[int, Element] | None = None
    ) -> list[dict[int, Element]]:
        """
        Return the matrix that multiplies the last point, from the tables of the others.

        In the difference of order a that point has the coefficient ``factors[a]``, or else 1.
        """
        matrix = []
        for row in self.rows:
            entries: dict[int, list[Element]] = {}
            for k, c in row:
                for a, i, rest in self.divisors[k]:
                    part = c * tables[-1 - a][rest]
                    entries.setdefault(i, []).append(
                        part * factors[a] if factors and a in factors else part
                    )
            matrix.append({i: total(parts) for i, parts in entries.items()})
        return matrix

    def expanded_terms(self) -> list[int]:
        """Bound the number of terms of each polarization, without forming it."""
        sizes = [self.terms_of(e) for e in self.monomials]
        return [sum(sizes[k] for k, _ in row) for row in self.rows]

    def terms_of(self, monomial: Monomial) -> int:
        """Bound the terms of the polarization of one monomial; exactly, if it has no derivative."""
        d = self.dimension
        choices = prod((v // d + 1) ** e for v, e in monomial)
        return placements(self.slots, monomial, d) * choices

    def variables(self) -> list[set[int]]:
        """Return the coordinates that each polynomial depends on."""
        return [{i for k, _ in row for _, i, _ in self.divisors[k]} for row in self.rows]


def _lacking_weights(wanted: set[Monomial], d: int) -> dict[Monomial, int]:
    """For each divisor of a wanted monomial, return the least weight of a factor to complete it."""
    by_degree = parts_by(dict.fromkeys(wanted, 0), degree)
    for k in range(max(by_degree), 0, -1):
        below = by_degree.setdefault(k - 1, {})
        for monomial, lacking in by_degree[k].items():
            for v, _ in monomial:
                divisor, more = lowered(monomial, v), lacking + v // d + 1
                below[divisor] = min(more, below.get(divisor, more))
    return {e: lacking for level in by_degree.values() for e, lacking in level.items()}
