"""The images of a random line under the iterates of the map, as polynomials modulo a prime."""

from collections.abc import Iterator, Sequence
from functools import partial, reduce
from random import Random

from sage.libs.pari import pari
from sage.rings.power_series_ring import PowerSeriesRing

from ...algebra.linear import Row, cramer, eliminate
from ...algebra.sparse import dot, mapped
from ...algebra.types import Element
from ...support.limits import require_room
from ..sampling import Sampler

# Products and gcds take half the time that they do at 61 bits, and few events can go wrong.
DEGREE_BITS = 31
_CRAMER_UP_TO = 4  # the dimension above which determinants are far longer than their quotients
_SPARE_TERMS = 20
_SINGULAR = "every step on a random line was singular; try another seed"

Curve = tuple[list[Element], Element]  # a point that moves: coprime numerators and their weight


class Line:
    """``window`` holds the last n points of the orbit; equal seeds give the same line."""

    def __init__(self, sampler: Sampler, random: Random) -> None:
        self.ring, d = sampler.field["t"], sampler.map.dimension
        self._step = sampler.step

        def linear() -> Element:
            return self.ring([random.randrange(sampler.p) for _ in range(2)])

        weight = linear()
        self.window = [([linear() for _ in range(d)], weight) for _ in range(sampler.map.span)]
        self._mixture = [random.randrange(sampler.p) for _ in range(sampler.coordinates)]
        self._before = 1  # the degree of the last point but one

    def degree(self) -> int:
        """The point t = infinity of the line is generic too, so poles account for the degree."""
        *earlier, last = (weight for _, weight in self.window)
        common = reduce(_lcm, earlier, self.ring.one())
        return int(common.degree() + last.degree() - last.gcd(common).degree())

    def advance(self) -> None:
        rows = self._step.system(*zip(*self.window))
        new = self._by_cramer(rows) if len(rows) <= _CRAMER_UP_TO else self._by_series(rows)
        self._before, self.window = self.window[-1][1].degree(), [*self.window[1:], new]

    def _by_cramer(self, rows: list[Row]) -> Curve:
        numerators, weight = cramer(rows, self.ring)
        if not weight:
            raise ArithmeticError(_SINGULAR)
        # One random combination has the same common factor with the weight as all together.
        *numerators, weight = _divided([*numerators, weight], weight.gcd(self._mixed(numerators)))
        return numerators, weight

    def _by_series(self, rows: list[Row]) -> Curve:
        """Solve in power series, only as far as the answer needs once its common factor is gone."""
        expected = self.window[-1][1].degree() ** 2 // max(self._before, 1) + _SPARE_TERMS
        series = PowerSeriesRing(self.ring.base_ring(), "t")
        while True:
            length = 2 * expected
            solution = eliminate([mapped(row, partial(series, prec=length)) for row in rows], False)
            if solution is None:
                raise ArithmeticError(_SINGULAR)
            coordinates = [c.polynomial() for c in solution]
            # Half of Euclid's algorithm gives the Pade approximant.
            steps, _ = pari.halfgcd(self.ring.gen() ** length, self._mixed(coordinates))
            weight = self.ring(steps[1, 1])
            numerators = [c.multiplication_trunc(weight, length) for c in coordinates]
            if max(p.degree() for p in (*numerators, weight)) <= expected - _SPARE_TERMS // 2:
                return numerators, weight
            expected *= 2

    def coordinate(self) -> Element:
        """Return a random linear form in the coprime projective coordinates of the window."""
        common = reduce(_lcm, (weight for _, weight in self.window))
        coordinates = [c * (common // weight) for point, weight in self.window for c in point]
        return common + self._mixed(coordinates)

    def _mixed(self, numerators: Sequence[Element]) -> Element:
        return self.ring(dot(self._mixture, numerators))

    def degrees(self) -> Iterator[int]:
        d = len(self.window[0][0])
        while True:
            yield (degree := self.degree())
            what = f"the iterate after one of degree {degree:,}"
            require_room(what, degree * len(self.window) * d * (d + 1), 0, "ask for fewer iterates")
            self.advance()


def _lcm(a: Element, b: Element) -> Element:
    return a // a.gcd(b) * b


def _divided(polynomials: list[Element], divisor: Element) -> list[Element]:
    """Divide exactly, as power series: that needs one inverse, and only the low terms."""
    if divisor.is_constant() or not divisor[0]:
        return [p // divisor for p in polynomials]
    length = max(p.degree() for p in polynomials) - divisor.degree() + 1
    inverse = divisor.truncate(length).inverse_series_trunc(length)
    return [p.truncate(length).multiplication_trunc(inverse, length) for p in polynomials]
