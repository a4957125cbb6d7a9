"""One step of a scheme as a linear system for the new point, over any commutative ring."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from math import prod

from sage.arith.functions import lcm

from ..algebra.linear import Row
from ..algebra.rings import common_denominator
from ..algebra.types import Element, Point, Quotient, Ring
from ..maps.map import Split, Step
from .pol import Polarization, Window


@dataclass(frozen=True)
class SchemeStep(Step):
    """
    The scheme with no division in it.

    Row i of ``residual`` is R_i times ``scale``, and times the numerator of the step size to the
    power ``poles[i]``.
    """

    residual: Polarization
    scale: Element
    poles: Sequence[int]

    @staticmethod
    def over(ring: Ring, residual: Polarization, split: Split, epsilon: Quotient) -> "SchemeStep":
        # A dense system has few different coefficients, and converting one is slow.
        given = residual.coefficients()
        distinct = list(set(given))
        numerators, scale = common_denominator(list(map(split, distinct)), ring.one())
        numerator = dict(zip(distinct, numerators))

        @cache
        def factor(pole: int, highest: int) -> Element:
            return epsilon[0] ** (highest - pole) * epsilon[1] ** pole

        factors, poles = [], []
        for row in residual.poles():
            poles.append(max(row))
            factors += [factor(pole, poles[-1]) for pole in row]
        cleared = residual.with_coefficients(numerator[c] * k for c, k in zip(given, factors))
        return SchemeStep(cleared, scale, poles)

    def with_integers(self) -> "SchemeStep":
        """Clear the denominators in polynomials over QQ; Singular is far quicker on integers."""
        q = lcm([c.denominator() for c in (*self.residual.coefficients(), self.scale)])
        return SchemeStep(self.residual.over(lambda c: c * q), self.scale * q, self.poles)

    def system(self, points: Sequence[Point], weights: Point | None = None) -> list[Row]:
        """R is affine in x_n, so B is its linear part, and r is -R at x_n = 0."""
        R, n, d = self.residual, len(points), self.residual.dimension
        window = Window([*points, [0] * d], None if weights is None else [*weights, 1])
        tables, orders = R.tables(window, n), [a for a in R.orders if a]
        factors = None if weights is None else {a: prod(weights[n - a :]) for a in orders}
        rows = R.linear_part(tables, factors)
        at_zero = R.absorb(tables, {a: window.difference(a, n - a) for a in orders})
        for row, constant in zip(rows, R.values(at_zero)):
            row[d] = -constant
        return rows

    @cached_property
    def backward(self) -> "SchemeStep":
        """Reversing the points and negating the step size leaves R unchanged."""
        rows = zip(self.residual.poles(), self.poles)
        powers = (highest - pole for row, highest in rows for pole in row)
        negated = (-c if k % 2 else c for c, k in zip(self.residual.coefficients(), powers))
        return SchemeStep(self.residual.with_coefficients(negated), self.scale, self.poles)

    def derivative(self, points: Sequence[Point]) -> list[Row]:
        """This is the matrix of the step back, whose row i has the factor (-1)^poles[i] more."""
        rows, d = self.backward.system(points[:0:-1]), self.residual.dimension
        return [
            {j: -entry if pole % 2 else entry for j, entry in row.items() if j < d}
            for row, pole in zip(rows, self.poles)
        ]
