"""The difference equation R(x_0..x_n) = pol P = 0 of an ODE P = 0, as a birational map."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from math import comb, gcd, prod
from random import Random
from typing import NamedTuple, cast

from sage.all import QQ, lcm

from ..algebra.linear import Row, blocks_of_unknowns
from ..algebra.modular.points import RandomPoint, prime_field
from ..algebra.rings import common_denominator, points_of
from ..algebra.sparse import degree, dot, evaluate, mapped, terms
from ..algebra.types import Data, Element, Point, Polynomial, Quotient, Ring, Scalar, Terms
from ..maps.expanded import ExpandedMap
from ..maps.map import Map, Split, Step
from ..ode.equation import Equation
from ..support.limits import require_room
from .pol import Polarization, Window, stencil

_PRIMES = 2**61 - 1, 2**89 - 1, 2**127 - 1
_LONGEST_PERIOD = 6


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
        tables, orders = R.tables(window, n, weights), [a for a in R.orders if a]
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


class Sides(NamedTuple):
    """
    One equation of the scheme as it is printed, ``left = right``.

    If it is solved for a highest derivative, ``left`` is a difference quotient, with these
    ``coefficients`` of x_0..x_n and this ``divisor`` beside the power of the step size. Else it
    is 0.
    """

    left: Polynomial
    right: Polynomial
    coefficients: Sequence[int] = ()
    divisor: int = 1


class DifferenceEquation(Map):
    step_name: str

    def __init__(self, ode: Equation) -> None:
        super().__init__(ode.variables, ode.span, ode.parameters, ode.step_name)
        self.ode = ode

    def polarization(self, polynomials: Sequence[Terms]) -> Polarization:
        return Polarization(polynomials, self.span + 1, self.dimension)

    @cached_property
    def residual(self) -> Polarization:
        return self.polarization(self.ode.P)

    def step(self, ring: Ring, split: Split, epsilon: Quotient | None) -> SchemeStep:
        assert epsilon is not None
        return SchemeStep.over(ring, self.residual, split, epsilon)

    def flat_step(self, size: int) -> SchemeStep:
        return cast(SchemeStep, super().flat_step(size)).with_integers()

    @property
    def ring(self) -> Ring:
        return self.window(self.span + 1).tower

    @property
    def epsilon(self) -> Scalar:
        return self.ring.base_ring().gen(0)

    @property
    def points(self) -> list[Point]:
        return points_of(self.ring, self.dimension, self.span + 1)

    def in_ring(self, scalar: Scalar) -> Polynomial:
        return self.ring(self.ring.base_ring()(scalar))

    def expanded(self, pol: Polarization) -> list[Polynomial]:
        """Return polarizations in n+1 points as elements of ``ring``."""
        size, instead = sum(pol.expanded_terms()), "evaluate it with step() or orbit()"
        require_room("the scheme", size, (self.span + 1) * self.dimension, instead)
        divided = pol.over(self.in_ring).divided(self.in_ring(~self.epsilon))
        return [self.ring(value) for value in divided.at(Window(self.points))]

    @cached_property
    def residuals(self) -> list[Polynomial]:
        return self.expanded(self.residual)

    def sides(self) -> list[Sides]:
        ode, n, result = self.ode, self.span, []
        given = [P if side is None else side for P, side in zip(ode.P, ode.right_sides)]
        for i, right in enumerate(self.expanded(self.polarization(given))):
            if ode.right_sides[i] is None:
                result.append(Sides(self.ring.zero(), right))
                continue
            m, coefficients = ode.orders[i], [0] * (n + 1)
            for start in range(places := n - m + 1):
                for j, c in enumerate(stencil(m), start):
                    coefficients[j] += c
            top = dot(coefficients, [point[i] for point in self.points])
            left = top * self.in_ring(~(places * self.epsilon**m))
            result.append(Sides(left, right, coefficients, places))
        return result

    def denominator(self, expanded: ExpandedMap) -> Quotient:
        """
        Return D = det B, with column i of B times (n - m_i + 1) epsilon^m_i, for the order m_i.

        That makes the part of B that comes from a solved highest derivative the identity.
        """
        D, step, orders = expanded.determinant, self.flat_step(self.span), self.ode.orders
        epsilon = expanded.direction * expanded.flat.gen(self.step_name)
        scale = step.scale**self.dimension / prod(self.span - m + 1 for m in orders)
        excess = sum(orders) - sum(step.poles)
        return (D * epsilon**excess, scale) if excess > 0 else (D, scale * epsilon**-excess)

    @cached_property
    def regular_point(self) -> dict[str, Data] | None:
        """Integer points and scalars at which det B is not zero modulo a prime, if any."""
        random = Random(0)
        for p in _PRIMES:
            at = RandomPoint(self.scalars, prime_field(p), random, below=10**9)
            points = tuple(tuple(at.draw(self.dimension)) for _ in range(self.span))
            try:
                step = self.step_at(at.field, at.values)
            except ZeroDivisionError:
                continue
            if step.new_point([list(map(at.field, point)) for point in points]):
                return {"points": points, "scalars": mapped(at.values, int), "prime": p}
        return None

    def terms_of_equations(self) -> int:
        return sum(self.residual.expanded_terms())

    def terms_of_determinant(self) -> int:
        return self._terms_of_minors(range(self.dimension))

    def terms_of_new_point(self) -> int:
        blocks = blocks_of_unknowns(self.residual.variables()).items()
        return sum((len(wanted) + 1) * self._terms_of_minors(block) for block, wanted in blocks)

    def _terms_of_minors(self, block: Iterable[int]) -> int:
        """Bound the terms of any of Cramer's determinants for the rows ``block`` of a step."""
        R, n = self.residual, self.span
        poles, rows = R.poles(), list(block)
        r, row_terms, total_degree, scalars = len(rows), [], 1, set()
        for i in rows:
            sizes = []
            for k, c in R.rows[i]:
                monomials = [()] if c in QQ else list(terms(c.numerator()))
                scalars |= {
                    (monomial, c.denominator() if monomial else 1) for monomial in monomials
                }
                sizes.append(R.terms_of(R.monomials[k]) * len(monomials))
            row_terms.append(sum(sizes))
            total_degree += max(degree(R.monomials[k]) for k, _ in R.rows[i]) - 1
        # A determinant has degree at most r in each point, and the step size comes in strides.
        in_points = min(comb(2 * r, r) ** n, comb(total_degree + n * r, total_degree))
        stride = gcd(*(pole for i in rows for pole in poles[i]))
        in_step_size = sum(max(poles[i]) for i in rows) // stride + 1
        in_parameters = comb(len(scalars | {((), 1)}) - 1 + r, r)
        return min(prod(row_terms), in_points * in_step_size * in_parameters)

    def periods(self) -> list[int]:
        """If the span exceeds the order, the extra modes turn by roots of unity and so recur."""
        period = int(lcm([self.span - m + 1 for m in self.ode.orders]))
        return [1, period] if 1 < period <= _LONGEST_PERIOD else [1]

    def has_positive_cofactors(self) -> bool:
        """As the step size tends to 0 the paper's map tends to a shear, where cofactors are 1."""
        return self.ode.in_the_paper

    def multipliers_of(self, G: Polynomial) -> list[Scalar] | None:
        """Only a linear G in x_0..x_(n-1) is tried."""
        n, x = self.span, self.points
        if G.degree() > 1 or any(G.monomial_coefficient(c) for c in x[n]):
            return None
        # The change has x_n where G has x_(n-1), and a solved residual of order m has
        # x_n / ((n - m + 1) epsilon^m).
        multipliers = [
            G.monomial_coefficient(c) * (n - m + 1) * self.epsilon**m
            for c, m in zip(x[n - 1], self.ode.orders)
        ]
        shifted = evaluate(mapped(terms(G), self.ring), self.ring.gens()[self.dimension :])
        return multipliers if shifted - G == dot(multipliers, self.residuals) else None

    def least_characteristic(self) -> int:
        """Polarization in n+1 points divides by (n+1)!."""
        return self.span + 2
