"""The independent check of the closed formulas that the tables print, in two variables."""

from collections.abc import Sequence
from math import factorial

from ..polarization.formulas import Bilinear, Formulas, Limit
from .placements import Placements, Residues
from .residues import Numbers, Points, require

# K and its inverse M, for even and for odd orders.
_MATRICES = (
    (((2, 1), (1, 1)), ((1, -1), (-1, 2))),
    (((0, 1), (-1, 0)), ((0, -1), (1, 0))),
)


def check_formulas(formulas: Formulas, limit: Limit) -> None:
    """Compare them with the definitions at a random point, for a U that has every degree."""
    case = _Case(formulas.order)
    case.check_scheme(formulas)
    case.check_limit(formulas, limit)


class _Case:
    """Here U_k is a random multiple of x^k, plus x^(k-1) y."""

    def __init__(self, m: int) -> None:
        self.m, self.sign, self.numbers = m, (-1) ** (m + 1), Numbers()
        self.K, self.M = _MATRICES[m % 2]
        self.multiples = {k: self.numbers[f"U_{k}"] for k in range(1, m + 3)}
        self.vectors = [[self.numbers[f"{name}_{j}"] for name in "xy"] for j in range(m + 1)]

    def part(self, k: int) -> Residues:
        mixed = ((0, k - 1), (1, 1)) if k > 1 else ((1, 1),)
        return {((0, k),): self.multiples[k], mixed: 1}

    def pairings(self, form: Bilinear, u: Points, modulus: int) -> int:
        images, result = [_times(self.M, vector) for vector in u], 0
        for (a, b), c in form.items():
            result += int(c % modulus) * (u[a][0] * images[b][0] + u[a][1] * images[b][1])
        return result % modulus

    def check_scheme(self, formulas: Formulas) -> None:
        m, x, p, epsilon = self.m, self.vectors, self.numbers.p, self.numbers["epsilon"]
        line, circle = (Placements(points, epsilon, self.numbers) for points in (x, [*x, [0, 0]]))
        difference = sum(c * point[0] for c, point in zip(formulas.difference, x))
        require(difference % p == line.factor(2 * m, 0) * epsilon**m % p, "the difference")

        # H is -W, for L = sign <x, M x^(m)>/2 - U.
        twice_L: Residues = {((i, 1), (2 * m + j, 1)): self.M[i][j] for i in (0, 1) for j in (0, 1)}
        twice_T = -self.sign * circle.W(twice_L) * epsilon**m
        require((2 * self.pairings(formulas.kinetic, x, p) - twice_T) % p == 0, "the formula of T")
        U = {e: c for k in self.multiples for e, c in self.part(k).items()}
        weighted = {e: w * c for k, w in formulas.weights.items() for e, c in self.part(k).items()}
        require(line.pol([weighted]) == [circle.W(U)], "the formula of V")

    def check_limit(self, formulas: Formulas, limit: Limit) -> None:
        m, p, (x, y) = self.m, self.numbers.p, self.vectors[0]
        U = {k: c * x**k + x ** (k - 1) * y for k, c in self.multiples.items()}
        slope = [
            sum(k * U_k - x ** (k - 1) * y for k, U_k in U.items()) // x,
            sum(x ** (k - 1) for k in U),
        ]
        jets = [*self.vectors[:m], [self.sign * c % p for c in _times(self.K, slope)]]
        taylor = [[self.numbers.over(c, factorial(a)) for c in jet] for a, jet in enumerate(jets)]

        # With the step size p, the digits of epsilon^m T in the base p are its series.
        curve = [_at(taylor, j * p) for j in range(m + 1)]
        T_0, poles = divmod(self.pairings(formulas.kinetic, curve, p ** (m + 1)), p**m)
        require(not poles and self.pairings(limit.kinetic, jets, p) == T_0, "the formula of T_0")
        V_0 = sum(w * U[k] for k, w in formulas.weights.items())
        E = sum(U.values()) + self.pairings(limit.energy, jets, p)
        require((T_0 + V_0 - self.numbers.of(limit.factor) * E) % p == 0, "the formula of E")


def _times(matrix: Points, vector: Sequence[int]) -> list[int]:
    return [a * vector[0] + b * vector[1] for a, b in matrix]


def _at(taylor: Points, t: int) -> list[int]:
    x = y = 0
    for a, b in reversed(taylor):
        x, y = x * t + a, y * t + b
    return [x, y]
