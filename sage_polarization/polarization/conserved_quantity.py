r"""
The conserved quantity H(x_0..x_n) = -W(x_0..x_n, 0), where W = (n+2) pol L on a circle.

Sort the placements on the circle by what covers the point that is zero. If nothing does, the others
are a line, and a term of weight w gives (n+2-w) pol_(n+1) of itself. Otherwise it is a difference
of some order a >= 1, which runs on through x_0..x_(q-1), and the rest lies on x_q..x_(q+n-a):

    -H = sum_w (n+2-w) pol_(n+1) L_w
       + sum_(a>=1) sum_(q=0..a) <Delta^a(x_(n+1-a+q)..x_n, 0, x_0..x_(q-1)), G_q>,

where G_q = pol_(n+1-a) dL/dx^(a) at x_q..x_(q+n-a). The terms of L without derivatives give the
paper's V, and the others T.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import comb

from sage.all import ZZ, matrix

from ..algebra.rings import points_of
from ..algebra.sparse import (
    apply,
    degree,
    dot,
    evaluate,
    gradient,
    mapped,
    scaled,
    summed,
    total,
    transposed,
)
from ..algebra.types import Convert, Element, Entries, Point, Polynomial, Terms
from ..ode import jets
from ..ode.lagrangian import Structure
from ..support.errors import InputError
from ..support.limits import require_room
from .difference_equation import DifferenceEquation
from .pol import Differences, Polarization, Window, stencil


def wrapped_stencil(n: int, a: int, q: int) -> dict[int, int]:
    """Return the coefficients of x_0..x_n in the a-th difference that ends at x_(q-1)."""
    places = ((n + 1 - a + q + k) % (n + 2) for k in range(a + 1))
    return {j: c for j, c in zip(places, stencil(a)) if j != n + 1}


@dataclass(frozen=True)
class Pairing:
    """The sum over b of ``factors[b]`` epsilon^(b + power) <Delta^b x_0, pol F(x_0, x_1, ...)>."""

    factors: dict[int, int]
    power: int
    F: list[Terms]
    pol: Polarization


class ConservedQuantity:
    """H for a Lagrangian L with EL(L) = N P."""

    def __init__(self, equation: DifferenceEquation, L: Terms, N: Entries) -> None:
        self.equation, self.N = equation, N
        self.n, self.d = n, d = equation.span, equation.dimension
        self._constant: Terms = {(): L[()]} if () in L else {}
        # Heavier terms add up to a total derivative.
        self.L = {e: c for e, c in L.items() if 0 < jets.weight(e, d) <= n + 2}

    @cached_property
    def weighted(self) -> tuple[Terms, Terms]:
        """The sum of -(n+2-w) L_w: its terms without derivatives, and those with."""
        parts: tuple[Terms, Terms] = {}, {}
        for e, c in self.L.items():
            if free := self.n + 2 - jets.weight(e, self.d):
                parts[e[-1][0] >= self.d][e] = -free * c
        return parts

    @cached_property
    def _on_a_line(self) -> list[Polarization]:
        return [self.equation.polarization([part]) for part in self.weighted]

    @cached_property
    def _partials(self) -> dict[int, list[Terms]]:
        """dL/dx^(a) for each a >= 1."""
        d = self.d
        partials = gradient({e: c for e, c in self.L.items() if e[-1][0] >= d})
        orders = sorted({v // d for v in partials} - {0})
        return {a: [partials.get(a * d + i, {}) for i in range(d)] for a in orders}

    @cached_property
    def _G(self) -> dict[int, Polarization]:
        return {a: Polarization(F, self.n + 1 - a, self.d) for a, F in self._partials.items()}

    def potential_at(self, points: Sequence[Point], convert: Convert) -> Element:
        return self._on_a_line[0].over(convert).at(Window(points))[0]

    def kinetic_at(self, points: Sequence[Point], epsilon: Element, convert: Convert) -> Element:
        if not epsilon:
            raise InputError(
                "H divides by the step size, so it cannot be 0; see continuous_limit()"
            )
        reciprocal = convert(~epsilon)
        parts = self._on_a_line[1].over(convert).divided(reciprocal).at(Window(points))
        for a, pol in self._G.items():
            G, pairings = pol.over(convert).divided(reciprocal), []
            for q in range(a + 1):
                summands = wrapped_stencil(self.n, a, q).items()
                wrapped = [total(c * points[j][i] for j, c in summands) for i in range(self.d)]
                pairings.append(dot(wrapped, G.at(Window(points[q:]))))
            parts.append(-total(pairings) * reciprocal**a)
        return total(parts)

    def at(self, points: Sequence[Point], epsilon: Element, convert: Convert) -> Element:
        return self.kinetic_at(points, epsilon, convert) + self.potential_at(points, convert)

    @cached_property
    def pairings(self) -> list[Pairing]:
        """
        The sums over q, in differences of x_0 and of G_0. Then no 1/epsilon is left in them.

        The k-th difference of G_0 is the polarization of the k-th derivative, on k more points.
        """
        n, d, result = self.n, self.d, []
        of_points = matrix(ZZ, n + 1, n + 1, comb)
        for a, F in self._partials.items():
            entries = {(q, j): c for q in range(a + 1) for j, c in wrapped_stencil(n, a, q).items()}
            form = matrix(ZZ, a + 1, n + 1, entries, sparse=False)
            form = -matrix(ZZ, a + 1, a + 1, comb).transpose() * form * of_points
            for k, row in enumerate(form):
                if factors := {b: int(c) for b, c in enumerate(row) if c}:
                    result.append(Pairing(factors, k - a, F, Polarization(F, n + 1 - a + k, d)))
                F = [jets.total_derivative(component, d) for component in F]
        return result

    def in_differences(self, window: Differences, epsilon: Element, convert: Convert) -> Element:
        """Return H from divided differences. It never divides by the step size, so floats can."""
        parts = [pol.over(convert).at(window)[0] for pol in self._on_a_line]
        for pairing in self.pairings:
            values = pairing.pol.over(convert).at(window)
            for b, c in pairing.factors.items():
                factor = convert(c * epsilon ** (b + pairing.power))
                parts.append(factor * dot(window.difference(b, 0), values))
        return total(parts)

    def derived_limit(self) -> Terms:
        """Return lim H as ``pairings`` gives it."""
        parts = list(self.weighted)
        for pairing in self.pairings:
            if c := pairing.factors.get(b := -pairing.power):
                for i, F in enumerate(pairing.F):
                    parts.append(scaled(jets.times_variable(F, b * self.d + i), c))
        return summed(parts)

    @cached_property
    def energy(self) -> Terms:
        return jets.energy(self.L | self._constant, self.d)

    @cached_property
    def limit(self) -> Terms:
        """(n+2)(E - E(0)) + <x, EL(L)>."""
        # By Euler's theorem the terms without derivatives contribute V at equal points.
        kinetic = {e: c for e, c in self.L.items() if e[-1][0] >= self.d}
        EL, E = jets.euler_lagrange(kinetic, self.d), jets.energy(kinetic, self.d)
        pairing = [jets.times_variable(F, i) for i, F in enumerate(EL)]
        return summed([self.weighted[0], scaled(E, self.n + 2), *pairing])

    def multipliers(self) -> tuple[Point, Point]:
        """Return the factors of R(x_0..x_n) and of R(x_1..x_(n+1)) in the change of H."""
        ring = self.equation.window(self.n + 2).tower
        x = points_of(ring, self.d, self.n + 2)
        first, second = self._multipliers_at(x, lambda c: ring(ring.base_ring()(c)))
        return tuple(map(ring, first)), tuple(map(ring, second))

    def _multipliers_at(self, x: Sequence[Point], convert: Convert) -> tuple[Point, Point]:
        N = mapped(transposed(self.N), convert)
        return [-c for c in apply(N, x[-1])], apply(N, x[0])

    def expanded_terms(self) -> int:
        """Bound the terms of H."""
        wrapped = sum(a * (a + 1) * sum(G.expanded_terms()) for a, G in self._G.items())
        return wrapped + sum(pol.expanded_terms()[0] for pol in self._on_a_line)

    def _require_room(self) -> None:
        instead = "evaluate it with conserved_quantity_at()"
        require_room("H", self.expanded_terms(), (self.n + 1) * self.d, instead)

    @cached_property
    def kinetic(self) -> Polynomial:
        equation = self.equation
        if any(degree(e) > 2 for e in self.L if e[-1][0] >= self.d):
            self._require_room()
        return equation.ring(self.kinetic_at(equation.points, equation.epsilon, equation.in_ring))

    @cached_property
    def potential(self) -> Polynomial:
        self._require_room()
        return self.equation.ring(self.potential_at(self.equation.points, self.equation.in_ring))

    @cached_property
    def polynomial(self) -> Polynomial:
        return self.potential + self.kinetic


class SingularQuantity(ConservedQuantity):
    """
    H for span 1 and a singular K, where there is no Lagrangian.

    It is 3 (U(x_0) - U(0)) + <grad U(x_0), x_1 - x_0>, three times the quantity of Celledoni,
    McLachlan, Owren and Quispel. For an invertible K the two kinds of H agree on solutions.
    """

    def __init__(self, equation: DifferenceEquation, structure: Structure) -> None:
        super().__init__(equation, jets.negated(structure.U), {})
        self.structure, self.gradient = structure, structure.gradient(self.d)

    def _from_increment(self, x: Point, increment: Point, convert: Convert) -> Element:
        slope = [evaluate(mapped(g, convert), x) for g in self.gradient]
        return evaluate(mapped(self.limit, convert), x) + dot(slope, increment)

    def kinetic_at(self, points: Sequence[Point], epsilon: Element, convert: Convert) -> Element:
        H = self._from_increment(points[0], Window(points).difference(1, 0), convert)
        return H - self.potential_at(points, convert)

    def in_differences(self, window: Differences, epsilon: Element, convert: Convert) -> Element:
        increment = [convert(epsilon) * c for c in window.difference(1, 0)]
        return self._from_increment(window.difference(0, 0), increment, convert)

    @cached_property
    def limit(self) -> Terms:
        return scaled(self.L, -3)

    def _multipliers_at(self, x: Sequence[Point], convert: Convert) -> tuple[Point, Point]:
        pol = self.equation.polarization(self.gradient)
        pol = pol.over(lambda c: convert(c) * convert(self.equation.epsilon))
        g0, g1 = pol.at(Window(x[:2])), pol.at(Window(x[1:]))
        return [a + b for a, b in zip(g0, g1)], g0

    def expanded_terms(self) -> int:
        return super().expanded_terms() + 4 * len(self.L)
