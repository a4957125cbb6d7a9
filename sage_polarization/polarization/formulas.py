r"""
The coefficients of the paper's closed formulas. This is their only home.

The tables print them, and ``verify_order`` proves them, and that they are the H of every scheme.

EXAMPLES::

    sage: from sage_polarization.polarization.formulas import Formulas
    sage: formulas = Formulas.of_order(2)
    sage: formulas.difference, formulas.kinetic, formulas.weights
    ((1, -2, 1), {(0, 1): 1, (1, 2): 1, (0, 2): -2}, {1: 3, 2: 2, 3: 1})
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import comb, factorial

from sage.all import QQ, matrix

from ..algebra.types import Scalar

Bilinear = dict[tuple[int, int], Scalar]  # (a, b) -> coefficient of <u_a, M u_b>, where M = K^-1


@dataclass(frozen=True)
class Formulas:
    order: int
    difference: tuple[int, ...]  # epsilon^m Delta^m x_0 = sum of difference[j] x_j
    kinetic: Bilinear  # epsilon^m T, in the points x_j
    weights: dict[int, int]  # V = sum of weights[k] pol U_k
    symmetry: int  # transpose of K = symmetry K
    sign: int  # f = sign K grad U

    @staticmethod
    def of_order(order: int) -> "Formulas":
        m = int(order)
        binomials = [(-1) ** k * comb(m, k) for k in range(m + 1)]
        return Formulas(
            order=m,
            difference=tuple(reversed(binomials)),
            kinetic={(j, j + k + 1): binomials[k] for k in range(m) for j in range(m - k)},
            weights={k: m + 2 - k for k in range(1, m + 2)},
            symmetry=(-1) ** m,
            sign=(-1) ** (m + 1),
        )

    def collected(self, summands: Iterable[tuple[tuple[int, int], Scalar]]) -> Bilinear:
        """Return a sum of pairings in normal form, with a <= b, by the symmetry of M."""
        form: Bilinear = {}
        for (a, b), c in summands:
            if a > b:
                a, b, c = b, a, c * self.symmetry
            if a < b or self.symmetry == 1:
                form[a, b] = form.get((a, b), 0) + c
        return {pair: c for pair, c in sorted(form.items()) if c}

    def kinetic_in(self, expansion: Callable[[int, int], Scalar]) -> Bilinear:
        """Return epsilon^m T in vectors u_0..u_m, where x_j = sum of ``expansion(j, a)`` u_a."""
        size = self.order + 1
        change = matrix(QQ, [[expansion(j, a) for a in range(size)] for j in range(size)])
        form = change.transpose() * matrix(QQ, size, size, self.kinetic, sparse=False) * change
        return self.collected(form.dict().items())


@dataclass(frozen=True)
class Limit:
    """In each form here, (a, b) stands for <x^(a), M x^(b)>."""

    poles: Bilinear  # what multiplies negative powers of epsilon in T
    kinetic: Bilinear  # T_0
    on_the_ode: dict[int, Scalar]  # k -> the coefficient of U_k in T_0 + V_0, once x^(m) = f
    factor: Scalar  # lim H = factor E
    energy: Bilinear  # E - U

    @staticmethod
    def of(formulas: Formulas) -> "Limit":
        m = formulas.order
        series = formulas.kinetic_in(lambda j, a: QQ(j**a) / factorial(a))
        kinetic = {pair: c for pair, c in series.items() if sum(pair) == m}
        # On the ODE (0, m) = sign <x, grad U>, which is sign k U_k by Euler's theorem.
        euler = kinetic.get((0, m), 0) * formulas.sign
        on_the_ode = {k: QQ(euler * k + formulas.weights.get(k, 0)) for k in range(1, m + 3)}
        factor = on_the_ode[m + 2]
        return Limit(
            poles={pair: c for pair, c in series.items() if sum(pair) < m},
            kinetic=kinetic,
            on_the_ode=on_the_ode,
            factor=factor,
            energy={p: c / factor for p, c in kinetic.items() if p != (0, m) and factor},
        )
