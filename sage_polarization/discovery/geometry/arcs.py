"""
Follow an *arc*, a curve that crosses a hypersurface at a generic point, through the iterates.

In projective coordinates without a common factor, the arc meets K_l to the order m_l(k) after k
steps, and the next step has the common factor delta^c(k). The Jacobian of the k-th iterate then
vanishes on the hypersurface to the order that is the sum, over the steps so far, of
sum_l e_l m_l - (N+1) c. Here e_l is the exponent of K_l in the map's Jacobian. The singularity is
*confined* once that sum is 0 again.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from sage.all import GF, QQ

from ...algebra.rings import grouped, value_by_name
from ...algebra.sparse import mapped
from ...algebra.types import Element, Point, Scalar
from ...support.errors import InputError, TooLargeError
from ...support.limits import Budget, OverBudget
from ..sampling import Sampler
from .hypersurfaces import (
    AffineLine,
    Entangled,
    Evaluator,
    Hypersurface,
    hypersurfaces,
    with_symbols,
)
from .series import OutOfPrecision, Series, SeriesRing, solution

STEPS = 100
_WORK = 30_000_000  # for one pattern, in terms of products of series: a few seconds
_FIRST_PRECISION, _LINES, _COMPARED_STEPS, _LARGEST_NUMBER = 12, 12, 8, 2**24


class Arc:
    """The line, at one of its points t on a hypersurface; for the hyperplane at infinity, None."""

    def __init__(
        self, sampler: Sampler, line: AffineLine, t: Element | None, budget: Budget
    ) -> None:
        self._sampler, self._line, self._t = sampler, line, t
        self.field = sampler.field if t is None else t.parent()
        self.ring = SeriesRing(self.field, budget)

    def points(self, precision: int) -> Iterator[list[Point]]:
        """Yield x_0..x_n, then x_1..x_(n+1), and so on, until ``OutOfPrecision`` is raised."""
        sampler, ring, Psi = self._sampler, self.ring, self._sampler.map
        pairs = [(x[0], x[1]) for x in self._line.x]
        if self._t is None:
            start = [ring.series(-1, ring.polynomials([b, a]), precision) for a, b in pairs]
        else:
            start = [
                ring.series(0, ring.polynomials([a + b * self._t, b]), precision) for a, b in pairs
            ]

        def split(c: Scalar) -> Element:
            return ring(value_by_name(c, sampler.values, sampler.field)), ring.one()

        epsilon: Element = Psi.step_name and (ring(sampler.values[Psi.step_name]), ring.one())
        step, x = Psi.step(ring, split, epsilon), grouped(start, Psi.dimension, Psi.span)
        while True:
            yield (x := [*x, solution(step.system(x))])
            x, step = x[1:], step.following


def arcs_across(
    sampler: Sampler, K: Hypersurface, budget: Budget, most: float = 10**6
) -> list[Arc]:
    """Return one for each point of K on a random line, but for conjugates, if its degree is low."""
    line = AffineLine(sampler)
    if not K.powers:
        return [Arc(sampler, line, None, budget)]
    factors = [F for F, _ in line.equation(K).factor() if F.degree() <= most]
    roots = (
        -F[0] / F[1]
        if F.degree() == 1
        else GF((sampler.p, F.degree()), "root", F, proof=False).gen()
        for F in factors
    )
    return [Arc(sampler, line, t, budget) for t in roots]


class Trace(NamedTuple):
    """
    What an arc showed in each step that was followed: ``meetings`` m, and ``cancelled`` orders c.

    ``points`` has the order and the leading coefficient of each coordinate of x_0, x_1, ...
    """

    meetings: list[tuple[int, ...]]
    cancelled: list[int]
    points: list[list[tuple[int, Element]]]
    is_confined: bool

    @property
    def steps(self) -> int:
        return len(self.cancelled)


def leading_terms(point: Sequence[Series]) -> list[tuple[int, Element]]:
    return [(c.order(), c.unit[0]) for c in point]


class Singularities:
    """
    The ``contracted`` hypersurfaces of a map of this ``degree``, with the ``traces`` of arcs.

    With ``numbers`` for the scalars, the ``sampler`` is the ``given`` one at these values.
    """

    def __init__(
        self, given: Sampler, steps: int, work: int, numbers: Mapping[str, Scalar] | None
    ) -> None:
        self.given, self.steps, self._work = given, steps, work
        self.sampler = given.with_fixed({**numbers, **given.fixed}) if numbers else given
        self.degree, self.hypersurfaces = hypersurfaces(self.sampler, numbers is not None)
        if numbers:
            self.hypersurfaces = with_symbols(self.hypersurfaces, self.sampler, given)
        self.contracted = [K for K in self.hypersurfaces if K.in_jacobian]
        self.traces = list(map(self._trace, self.contracted))

    def _trace(self, K: Hypersurface) -> Trace:
        budget, index = Budget(self._work), self.sampler.map.index
        # A point over the prime field is far quicker to follow, and most lines have one.
        simple = (arc for _ in range(_LINES) for arc in arcs_across(self.sampler, K, budget, 1))
        arc = next(simple, None) or arcs_across(self.sampler, K, budget)[0]
        trace = self._followed(arc, self.steps)
        if not K.is_explicit or index and index.sign:  # K may have parts with different patterns
            steps = min(trace.steps, _COMPARED_STEPS)
            for other in arcs_across(self.sampler, K, Budget(100 * self._work)):
                if self._followed(other, steps).meetings != trace.meetings[:steps]:
                    raise Entangled
        return trace

    def _followed(self, arc: Arc, steps: int) -> Trace:
        """Start again with more terms whenever they run out. Return the longest trace."""
        precision, best = _FIRST_PRECISION, Trace([], [], [], False)
        while True:
            trace = Trace([], [], [], False)
            try:
                return self._fill(trace, arc, precision, steps)
            except OutOfPrecision:
                best = trace
                # Terms are mostly lost at a steady rate.
                precision = int(precision * min(max(1.2 * steps / (trace.steps + 1), 1.5), 8))
            except OverBudget:
                if not (best := max(best, trace, key=lambda found: found.steps)).steps:
                    raise
                return best

    def _fill(self, trace: Trace, arc: Arc, precision: int, steps: int) -> Trace:
        N, lost = self.sampler.coordinates, 0
        for x, orders in zip(islice(arc.points(precision), steps), self._orders(arc)):
            m = orders(x)
            pairs = list(zip(self.hypersurfaces, m))
            c = sum(K.in_denominator * k for K, k in pairs) - _pole(x[1:])
            trace.points.extend(list(map(leading_terms, x[-1:] if trace.points else x)))
            trace.meetings.append(tuple(k for K, k in pairs if K.in_jacobian))
            trace.cancelled.append(c)
            if not (lost := lost + sum(K.in_jacobian * k for K, k in pairs) - (N + 1) * c):
                return trace._replace(is_confined=True)
        return trace

    def _orders(self, arc: Arc) -> Iterator[Callable[[list[Point]], list[int]]]:
        """Yield for each step the function that gives the orders m at x_0..x_n."""
        sampler, index = self.sampler, self.sampler.map.index
        scalars = mapped(sampler.values, lambda c: (c, 1))
        polynomials = list(dict.fromkeys(F for K in self.hypersurfaces for F, _ in K.powers))

        def orders(x: list[Point]) -> list[int]:
            values, pole = evaluate(polynomials, [c for point in x for c in point]), _pole(x[:-1])
            order = {F: value.order() for F, value in zip(polynomials, values)}
            affine = (sum(e * order[F] for F, e in K.powers) for K in self.hypersurfaces)
            return [
                k // K.multiplicity + K.degree * pole for k, K in zip(affine, self.hypersurfaces)
            ]

        evaluate = Evaluator(sampler, sampler.values, arc.ring)
        while True:
            yield orders
            if index:
                scalars = index.moved(scalars, 1)
                evaluate = Evaluator(sampler, mapped(scalars, lambda pair: pair[0]), arc.ring)


def singularities(sampler: Sampler, steps: int) -> list[Singularities]:
    """Return one; or two, if the coefficients hold (-1)^n and the patterns differ at odd n."""
    Psi, numbers, work = sampler.map, None, _WORK * max(steps // STEPS, 1) ** 2
    if sampler.subject.direction < 0:
        raise InputError("singularities are followed for a map itself; give that, not its inverse")
    try:
        even = Singularities(sampler, steps, work, numbers)
    except Entangled:
        names = filter(None, [Psi.step_name, *Psi.parameters])
        numbers = {name: QQ(sampler.random.randrange(_LARGEST_NUMBER)) for name in names}
        even = Singularities(sampler, steps, work, numbers)
    if not (Psi.index and Psi.index.sign):
        return [even]
    odd = Singularities(sampler.with_fixed({Psi.index.sign: QQ(-1)}), steps, work, numbers)
    if (odd.degree, odd.hypersurfaces) != (even.degree, even.hypersurfaces):
        raise TooLargeError("it contracts other hypersurfaces at odd steps than at even ones")
    return [even] if all(a[:2] == b[:2] for a, b in zip(even.traces, odd.traces)) else [even, odd]


def _pole(points: Sequence[Point]) -> int:
    """Return the order of the first projective coordinate."""
    return max(0, *(-c.order() for point in points for c in point))
