"""The scheme, H and the energy of an equation from their definitions, modulo a prime."""

from collections.abc import Sequence
from functools import lru_cache
from math import comb, prod

from ..algebra.types import Entries, Monomial
from ..ode.equation import Equation
from .equation import ModularEquation
from .placements import Placements, Residues, without
from .residues import Numbers, Points, eliminated, require

_LARGEST_INVERTED = 20


class SchemeDefinition(ModularEquation):
    """The scheme of an equation, with the parameters at ``numbers``."""

    def __init__(self, ode: Equation, numbers: Numbers) -> None:
        super().__init__(ode, numbers)
        # The trial before a proof asks for each value twice.
        self._pol, self._W = lru_cache(2)(self._on_a_line), lru_cache(2)(self._on_a_circle)

    def _on_a_line(self, points: Points, epsilon: int) -> list[int]:
        return Placements(points, epsilon, self.numbers).pol(self.P)

    def _on_a_circle(self, points: Points, epsilon: int) -> int:
        return self.W(points, [0] * self.d, epsilon, self.L)

    def R(self, points: Points, epsilon: int) -> list[int]:
        require(len(points) == self.n + 1, "the number of points")
        return self._pol(tuple(map(tuple, points)), epsilon)

    def W(self, points: Points, last: Sequence[int], epsilon: int, L: Residues) -> int:
        return Placements([*points, last], epsilon, self.numbers).W(L)

    def V(self, points: Points, epsilon: int) -> int:
        L = {e: c for e, c in self.L.items() if all(v < self.d for v, _ in e)}
        return -self.W(points, [0] * self.d, epsilon, L) % self.p

    def T(self, points: Points, epsilon: int) -> int:
        return self.H(points, epsilon) - self.V(points, epsilon)

    def H(self, points: Points, epsilon: int) -> int:
        if self.ode.lagrangian:
            return -self._W(tuple(map(tuple, points)), epsilon) % self.p
        (x, y), U = points, {e: -c for e, c in self.L.items() if e}
        value = sum(c * prod(x[i] ** k for i, k in e) for e, c in U.items())
        return (3 * value + sum(g * (b - a) for g, a, b in zip(self.gradient(U, x), x, y))) % self.p

    def energy(self) -> int:
        """Ostrogradsky's: the sum of (-1)^k x^(a-k) (d/dt)^k dL/dx^(a) over k < a, less L."""
        result = -self.at_jets(self.L)
        for monomial, c in self.L.items():
            for v, e in monomial:
                for k, rate in enumerate(self._rates(without(monomial, v), v // self.d)):
                    result += (-1) ** k * self.jet(v - k * self.d) * c * e * rate
        return result % self.p

    def _rates(self, monomial: Monomial, count: int) -> list[int]:
        """Return the value of a monomial and its time derivatives, ``count`` in all, by Leibniz."""
        rates = [int(k == 0) for k in range(count)]
        for v in (v for v, e in monomial for _ in range(e)) if count else ():
            factor = [self.jet(v + k * self.d) for k in range(count)]
            rates = [
                sum(comb(k, j) * rates[j] * factor[k - j] for j in range(k + 1)) % self.p
                for k in range(count)
            ]
        return rates

    def limit(self) -> int:
        """The theorem's lim H = (n+2)(E - E(0)) + <x, N P>; for a singular K, without the N P."""
        result = (self.n + 2) * (self.energy() + self.L.get((), 0))
        if lagrangian := self.ode.lagrangian:
            NP = self.times(lagrangian.multiplier, list(map(self.at_jets, self.P)), self.numbers)
            result += sum(self.jet(i) * value for i, value in enumerate(NP))
        return result % self.p

    def check_lagrangian(self, points: Points, epsilon: int) -> None:
        """At n+2 points, the derivative of W by the last is N R; so L belongs to this scheme."""
        lagrangian, (*x, y) = self.ode.lagrangian, points
        if lagrangian:
            NR = self.times(lagrangian.multiplier, self.R(x, epsilon), self.numbers)
            change = self.W(x, y, epsilon, self.L) + self.H(x, epsilon)
            pairing = sum(a * b for a, b in zip(y, NR))
            require(all(NR) and (change - pairing) % self.p == 0, "the Lagrangian")
        if self.d > _LARGEST_INVERTED:
            return
        if not lagrangian:
            K = self.ode.require_structure("H").K
            require(not self._first_row_of_inverse(K), "the rank of K")
        elif lagrangian.origin == "found":
            # Any multiple of L would do. The one that is found has a K whose first entry is 1.
            first = next(filter(None, self._first_row_of_inverse(lagrangian.multiplier)), 0)
            require(first == (-1) ** (max(self.orders) + 1) % self.p, "the scale of the Lagrangian")

    def _first_row_of_inverse(self, A: Entries) -> list[int]:
        """Return it, or nothing if the matrix is singular."""
        rows = range(self.d)
        transposed = [[*(self.residue(A.get((i, j), 0)) for i in rows), int(j == 0)] for j in rows]
        return eliminated(transposed, self.p)[1]
