"""Exact solutions at small random numbers. One can refute a claim; no number of them proves one."""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from sage.all import QQ

from ..algebra.linear import field_determinant
from ..algebra.sparse import evaluate, terms
from ..algebra.types import Element, Point, Quotient, Scalar
from ..maps.map import Map, Step
from ..support.errors import InputError

# Small numbers first, so that a counterexample can be checked by hand.
_RANGES = (2, 3, 5, 9, 100, 10**4, 10**9, 10**18)

Witness = dict[str, Element]  # the evidence of a verdict: points, scalars, and what was found there


class _Sample(NamedTuple):
    """Rational values for the scalars of a map, its step there, and the points of a solution."""

    map: Map
    values: dict[str, Scalar]
    step: Step
    points: list[Point]

    def at(self, F: Quotient, start: int) -> Scalar | None:
        """Return F(x_start..x_(start+n)), or None at a pole. A point that is missing is 0."""
        n, d = self.map.span, self.map.dimension
        window = [*self.points, [0] * d][start : start + n + 1]
        values = [*(c for point in window for c in point), *self.values.values()]
        top, bottom = (QQ(evaluate(terms(part), values)) for part in F)
        return top / bottom if bottom else None

    def witness(self, found: Witness) -> Witness:
        step = {"epsilon": self.values[self.map.step_name]} if self.map.step_name else {}
        parameters = {name: self.values[name] for name in self.map.parameters}
        return {"points": tuple(map(tuple, self.points)), **step, "parameters": parameters, **found}


def _samples(Psi: Map, steps: int) -> Iterator[_Sample]:
    """Yield n random points with the next ``steps``, where those exist."""
    random, n, d = Random(0), Psi.span, Psi.dimension
    for size in _RANGES:
        values = {name: QQ(random.randint(1, size)) for name in Psi.scalars}
        if Psi.step_name:
            values[Psi.step_name] **= -1
        points: list[Point] = [
            [QQ(random.randint(-size, size)) for _ in range(d)] for _ in range(n)
        ]
        try:
            step = Psi.step_at(QQ, values)
        except ZeroDivisionError:
            continue
        while len(points) < n + steps and (new := step.new_point(points[-n:])):
            points.append(new)
        if len(points) == n + steps:
            yield _Sample(Psi, values, step, points)


def _changes(
    Psi: Map, F: Quotient, steps: int, pole: str
) -> Iterator[tuple[_Sample, Scalar, Scalar]]:
    """Yield solutions, with F before and after a step."""
    defined = False
    for sample in _samples(Psi, steps):
        before, after = sample.at(F, 0), sample.at(F, 1)
        if before is not None and after is not None:
            defined = True
            yield sample, before, after
    if not defined:
        raise InputError(pole)


def counterexample(Psi: Map, G: Quotient) -> Witness | None:
    """Return a solution x_0..x_(n+1) along which a flat quotient in x_0..x_n changes."""
    pole = "the denominator of this quantity vanishes on solutions, so it has no value"
    for sample, before, after in _changes(Psi, G, 2, pole):
        if before != after:
            return sample.witness({"before": before, "after": after})
    return None


def density_samples(Psi: Map, rho: Quotient) -> Iterator[Witness]:
    """Yield solutions x_0..x_n, with rho ``before`` and with rho(Psi) det DPsi ``after``."""
    pole = "the denominator of this density vanishes at every point tried"
    for sample, before, after in _changes(Psi, rho, 1, pole):
        jacobian = sample.step.jacobian_at(sample.points)
        yield sample.witness({"before": before, "after": after * jacobian})


def different_determinants(Psi: Map) -> Witness | None:
    """Return n points at which the map and its inverse differ in the size of det B."""
    for sample in _samples(Psi, 0):
        systems = (sample.step.towards(k).system(sample.points[::k]) for k in (1, -1))
        forward, backward = (QQ(field_determinant(rows)) for rows in systems)
        if abs(forward) != abs(backward):
            return sample.witness({"D(+)": forward, "D(-)": backward})
    return None
