"""
Backward error analysis: the ODE whose smooth solutions satisfy the scheme, as a series in epsilon.

Along its flow every difference is a series in the derivatives, and the highest derivatives are the
right sides found so far. The lowest term of R that is then left gives their next term in epsilon^2.
"""

from math import factorial

from sage.all import QQ, PowerSeriesRing

from ..algebra.linear import Row, bounded_cramer
from ..algebra.rings import FlatRing, polynomial_ring
from ..algebra.sparse import from_terms, gradient, parts_by, terms, total
from ..algebra.types import Element, Point, Polynomial, RationalFunction
from ..support.errors import SelfCheckError
from ..support.limits import require_room
from .conserved_quantity import ConservedQuantity
from .difference_equation import DifferenceEquation
from .pol import stencil

Series = Element  # a power series in epsilon, whose coefficients are polynomials


class ModifiedEquation:
    """
    The right sides through epsilon^k.

    Coefficients are polynomials in the jets and in w = 1/det A, for the matrix A of the highest
    derivatives. They are kept reduced by w det A - 1, so that zero is recognised.
    """

    def __init__(self, equation: DifferenceEquation, k: int) -> None:
        self.equation, self.ode, self.k = equation, equation.ode, k
        ode, d = self.ode, self.ode.dimension
        self.ring = polynomial_ring(
            ode.coefficients, [f"v{j}" for j in range((ode.order + 1) * d + 1)]
        )
        self.series = PowerSeriesRing(self.ring, "epsilon")
        self.w, self._highest = self.ring.gens()[-1], [ode.highest(i)[0][0] for i in range(d)]
        self._A: list[Row] | None = None
        self.det = self.ring.one()
        if None in ode.right_sides:
            self._A = [self._row(gradient(P)) for P in ode.P]
            self.det = self._cramer(self._A)[1]
        self.sides: list[Series] = [self.series.zero()] * d
        for power in range(0, k + 1, 2):
            remainder = [self._reduced(r[power]) for r in self._residuals(power)]
            for i, correction in enumerate(self._solved(remainder)):
                self.sides[i] -= self.series([correction]) << power
        self._require_zero(self._residuals(k), "the modified equation does not satisfy the scheme")

    def _row(self, partials: dict[int, Element]) -> Row:
        found = ((j, partials[v]) for j, v in enumerate(self._highest) if v in partials)
        return {j: from_terms(self.ring, partial) for j, partial in found}

    def _reduced(self, F: Polynomial) -> Polynomial:
        return F.reduce([self.w * self.det - 1]) if self._A and F else F

    def _solved(self, side: list[Polynomial]) -> list[Polynomial]:
        if self._A is None:
            return side
        rows = [row | {len(side): entry} for row, entry in zip(self._A, side)]
        return [self._reduced(self.w * top) for top in self._cramer(rows)[0]]

    def _cramer(self, rows: list[Row]) -> tuple[list[Polynomial], Polynomial]:
        return bounded_cramer(rows, self.ring, "the modified equation", "use fewer parameters")

    def _require_zero(self, values: list[Series], failure: str) -> None:
        for value in values:
            if value.prec() <= self.k or any(self._reduced(value[j]) for j in range(self.k + 1)):
                raise SelfCheckError(
                    f"{failure}. This is a bug; please report it, with the equation."
                )

    def rate(self, F: Series, precision: int) -> Series:
        """Return dF/dt along the modified equation, below epsilon^precision."""
        d, parts = self.ode.dimension, []
        coefficients = F.list()[:precision]
        size = sum(c.number_of_terms() for c in coefficients)
        size *= max(sum(c.number_of_terms() for c in side.list()) for side in self.sides)
        require_room("the modified equation", size, self.ring.ngens(), "ask for a lower power")
        for x in {x for c in coefficients for x in c.variables()}:
            if x == self.w:
                speed = -self.rate(self.series([self.det]), precision) * self.w**2
            else:
                v = self.ring.gens().index(x) + d
                speed = self.sides[v % d] if v == self._highest[v % d] else self.ring.gen(v)
            parts.append(self.series([c.derivative(x) for c in coefficients], precision) * speed)
        result = self.series(total(parts)).list()[:precision]
        return self.series(list(map(self._reduced, result)), precision)

    def _residuals(self, power: int) -> list[Series]:
        values = self.equation.residual.over(self.constant).at(_Flow(self, power))
        return [self.series(value) for value in values]

    def constant(self, c: Element) -> Series:
        return c if c.parent() is self.series else self.series([self.ring(c)])

    def energy(self, H: ConservedQuantity) -> Series:
        """Return H/(n+2) + E(0) along the flow, once its rate vanishes through epsilon^k."""
        value = self.series(H.in_differences(_Flow(self, self.k), self.series.gen(), self.constant))
        E = value * QQ((1, H.n + 2)) + self.constant(H.energy.get((), QQ(0)))
        E = self.series([self._reduced(E[j]) for j in range(self.k + 1)])
        self._require_zero([self.rate(E, self.k + 1)], "the modified energy is not conserved")
        return E

    def for_users(self, F: Series) -> RationalFunction:
        """Return a series as a polynomial over QQ(epsilon, parameters), or as a fraction."""
        flat, last = FlatRing(self.ode.jets.variables, self.equation.scalars), self.ring.ngens() - 1
        by_power: dict[int, list[Polynomial]] = {}
        for j, coefficient in enumerate(F.list()):
            factor = flat.tower.base_ring().gen(0) ** j
            for power, part in parts_by(terms(coefficient), lambda e: dict(e).get(last, 0)).items():
                without_w = {e[:-1] if power else e: c for e, c in part.items()}
                by_power.setdefault(power, []).append(from_terms(flat.tower, without_w) * factor)
        top = max(by_power, default=0)
        det = from_terms(flat.tower, terms(self.det))
        numerator = flat.tower(
            total(total(parts) * det ** (top - p) for p, parts in by_power.items())
        )
        if not top:
            return numerator
        (a, b), (c, e) = flat.split(numerator), flat.split(det)
        return flat.fraction(a * e**top, b * c**top)


class _Flow:
    """The points x_j = x((j - n/2) epsilon) of a solution, through one power of epsilon."""

    def __init__(self, modified: ModifiedEquation, power: int) -> None:
        self.modified, self.power = modified, power
        self._known: dict[tuple[int, int], Series] = {}

    def _derivative(self, i: int, order: int, precision: int) -> Series:
        """High derivatives come with high powers of epsilon, so few of their terms are needed."""
        modified, m = self.modified, self.modified.ode.orders[i]
        if order < m:
            return modified.series([modified.ring.gen(order * modified.ode.dimension + i)])
        if order == m:
            return modified.sides[i]
        if (i, order) not in self._known or self._known[i, order].prec() < precision:
            self._known[i, order] = modified.rate(
                self._derivative(i, order - 1, precision), precision
            )
        return self._known[i, order]

    def difference(self, order: int, start: int) -> Point:
        # Centred, the series has only even powers.
        times = [QQ(start + j) - QQ(self.modified.ode.span) / 2 for j in range(order + 1)]
        factors = [
            sum(c * t ** (order + p) for c, t in zip(stencil(order), times)) / factorial(order + p)
            for p in range(self.power + 1)
        ]
        point = []
        for i in range(self.modified.ode.dimension):
            parts = [
                self._derivative(i, order + p, self.power + 1 - p) * c << p
                for p, c in enumerate(factors)
                if c
            ]
            point.append(total(parts).add_bigoh(self.power + 1))
        return point
