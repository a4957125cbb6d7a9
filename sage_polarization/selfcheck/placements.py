"""
Polarization from its definition, on integers modulo a prime.

A monomial is a tuple of pairs (v, exponent), where v = a*d + i stands for the a-th derivative of
variable i. A *placement* gives each factor its own a+1 consecutive points, on a line or on a
circle, and reads it as the difference quotient there.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from math import comb, factorial, perm, prod

from ..algebra.types import Monomial
from .residues import Numbers, Points

Residues = dict[Monomial, int]


@lru_cache(maxsize=1 << 16)
def without(monomial: Monomial, v: int) -> Monomial:
    return tuple((w, e - (w == v)) for w, e in monomial if (w, e) != (v, 1))


@lru_cache(maxsize=1 << 16)
def weight_of(monomial: Monomial, d: int) -> int:
    return sum((v // d + 1) * e for v, e in monomial)


@lru_cache(maxsize=1 << 16)
def count(monomial: Monomial, d: int, size: int, circle: bool) -> int:
    """Count the placements on ``size`` points, by treating each factor's points as one."""
    r = sum(e for _, e in monomial)
    free, alike = size - weight_of(monomial, d) + r, prod(factorial(e) for _, e in monomial)
    return (size * perm(free - 1, r - 1) if circle else perm(free, r)) // alike


class Placements:
    """Each factor takes its own consecutive points, and is the difference quotient on them."""

    def __init__(self, points: Points, epsilon: int, numbers: Numbers) -> None:
        self.points, self.size, self.d = points, len(points), len(points[0])
        self.p, self.over, self.reciprocal = numbers.p, numbers.over, numbers.over(1, epsilon)

    def factor(self, v: int, j: int) -> int:
        """Return the factor v on the points from x_j on, around the circle if need be."""
        a, i = divmod(v, self.d)
        values = (self.points[(j + k) % self.size][i] for k in range(a + 1))
        difference = sum((-1) ** (a - k) * comb(a, k) * x for k, x in enumerate(values))
        return difference * pow(self.reciprocal, a, self.p) % self.p

    def sums(self, monomials: Iterable[Monomial], start: int = 0) -> dict[Monomial, list[int]]:
        """Return for each monomial and each k the sum over its placements on k points."""
        room, rests = self.size - start, {}
        waiting = list(monomials)
        for monomial in waiting:
            if monomial not in rests:
                rests[monomial] = [(v, without(monomial, v)) for v, _ in monomial]
                waiting += [rest for _, rest in rests[monomial]]
        used = {v for monomial in rests for v, _ in monomial}
        factors = {
            v: [self.factor(v, j) for j in range(start, self.size - v // self.d)] for v in used
        }
        sums: dict[Monomial, list[int]] = {(): [1] * (room + 1)}
        for monomial in sorted(rests.keys() - {()}, key=lambda e: weight_of(e, self.d)):
            # Sort the placements by the last factor, and by the point where that ends.
            ending = [0] * (room + 1)
            for v, rest in rests[monomial]:
                before, last, length = sums[rest], factors[v], v // self.d + 1
                for j in range(weight_of(rest, self.d), len(last)):
                    ending[j + length] += before[j] * last[j]
            sums[monomial] = [total % self.p for total in accumulate(ending)]
        return sums

    def average(self, total: int, monomial: Monomial, circle: bool) -> int:
        return self.over(total, count(monomial, self.d, self.size, circle))

    def pol(self, P: Sequence[Residues]) -> list[int]:
        """Return the average over all placements on a line."""
        monomials = {monomial for F in P for monomial in F}
        sums = self.sums(monomials)
        average = {e: self.average(sums[e][-1], e, circle=False) for e in monomials}
        return [sum(c * average[e] for e, c in F.items()) % self.p for F in P]

    def W(self, L: Residues) -> int:
        """Return the number of points times the average over all placements on a circle."""
        L = {e: c for e, c in L.items() if 0 < weight_of(e, self.d) <= self.size}
        totals = {e: row[-1] for e, row in self.sums(L).items()}
        # In the other placements one factor runs past the last point, and on over ``start`` more.
        crossing = [(e, v, without(e, v)) for e in L for v, _ in e if v >= self.d]
        for start in range(1, max((v // self.d for _, v, _ in crossing), default=0) + 1):
            crossing = [(e, v, rest) for e, v, rest in crossing if v // self.d >= start]
            sums = self.sums([rest for _, _, rest in crossing], start)
            for e, v, rest in crossing:
                left = self.size - v // self.d - 1
                totals[e] += self.factor(v, start + left) * sums[rest][left]
        pol = sum(c * self.average(totals[e], e, circle=True) for e, c in L.items())
        return self.size * pol % self.p
