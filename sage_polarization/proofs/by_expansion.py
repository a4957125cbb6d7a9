"""Three claims, by expanding identities between a scheme's own residuals and its own H."""

from collections.abc import Sequence
from functools import cached_property

from ..algebra.linear import determinant
from ..algebra.rings import FlatRing, points_of
from ..algebra.sparse import apply, dot, total
from ..algebra.types import Element, Entries, FlatPolynomial, Point, Polynomial, Scalar
from ..polarization.conserved_quantity import SingularQuantity
from ..polarization.discretization import Discretization
from ..polarization.pol import Window
from .statements import certificate_of, density_of, jacobian_of, regularity
from .verdict import Verdict, judge

Square = list[list[FlatPolynomial]]


class ByExpansion:
    """Everything happens in the flat ring of x_0..x_(n+1)."""

    def __init__(self, scheme: Discretization) -> None:
        self.scheme, self.equation, self.n = scheme, scheme.equation, scheme.equation.span

    @cached_property
    def flat(self) -> FlatRing:
        return self.equation.window(self.n + 2)

    @cached_property
    def x(self) -> list[Point]:
        return self.equation.flat_points(self.n + 2)

    @cached_property
    def epsilon(self) -> FlatPolynomial:
        return self.flat.gen(self.equation.ode.step_name)

    @cached_property
    def residuals(self) -> tuple[list[FlatPolynomial], FlatPolynomial]:
        """The numerators of R(x_0..x_n), and their common denominator."""
        return self.flat.split_all(self.equation.residuals)

    def _at(self, F: FlatPolynomial, slots: Sequence[int], direction: int = 1) -> FlatPolynomial:
        """Put the point ``slots[j]`` for x_j, and ``direction * epsilon`` for epsilon."""
        points = [self.x[j] for j in slots] + self.x[len(slots) :]
        images = [c for point in points for c in point]
        return self.flat.renamed(F, [*images, direction * self.epsilon])

    def _shifted(self, F: FlatPolynomial) -> FlatPolynomial:
        return self._at(F, range(1, self.n + 2)) if F else F

    def _matrix(self, slot: int) -> Square:
        """Return the derivative of the numerators of the residuals by the point x_slot."""
        return [[r.derivative(c) for c in self.x[slot]] for r in self.residuals[0]]

    def birationality(self) -> Verdict:
        n, d, (R, bottom) = self.n, self.equation.dimension, self.residuals
        step, last = self.equation.flat_step(n + 2), self.x[n]
        unsolved = []
        for row, pole, r in zip(step.system(self.x[:n]), step.poles, R):
            solved = total(entry * (last[j] if j < d else -1) for j, entry in row.items())
            unsolved.append(solved * bottom - r * step.scale * self.epsilon**pole)
        backwards, reversed_bottom = range(n, -1, -1), self._at(bottom, (), -1)
        entries, in_last = [b for row in self._matrix(n) for b in row], set(last)
        regular, witness = regularity(self.equation)
        return judge(
            "Expanded the residuals: they are symmetric under reversal and affine in the last "
            "point, with a matrix that is invertible at an exact point.",
            {
                "R(x_n..x_0; -epsilon) = R(x_0..x_n; epsilon)": [
                    self._at(r, backwards, -1) * bottom - r * reversed_bottom for r in R
                ],
                "R is affine in x_n": [b for b in entries if b and in_last & {*b.variables()}],
                "the map solves R = 0": unsolved,
                **regular,
            },
            residuals=tuple(self.equation.residuals),
            **witness,
        )

    def conservation(self) -> Verdict:
        H, ring = self.scheme.require_H(), self.flat.tower

        def convert(c: Scalar) -> Polynomial:
            return ring(ring.base_ring()(c))

        (R, r), (top, bottom) = self.residuals, self.flat.split(H.polynomial)
        x = points_of(ring, self.equation.dimension, self.n + 2)
        first, second = (tuple(map(ring, factors)) for factors in H.multipliers(x, convert))
        multipliers, q = self.flat.split_all([*first, *second])
        combination = dot(multipliers, [*R, *map(self._shifted, R)])
        remainder = (self._shifted(top) - top) * (q * r) - combination * bottom
        return judge(
            "Expanded the certificate on this H: its change is a combination of the residuals.",
            {"the change of H is the certificate's combination of the residuals": remainder},
            identity=certificate_of(self.scheme),
            H=H.polynomial,
            multipliers=(first, second),
        )

    def volume(self) -> Verdict:
        """Show that det C = +-det B for C = dR/dx_0 and B = dR/dx_n, both at x_1..x_n."""
        C, H = self._matrix(0), self.scheme.H
        B = [[self._shifted(b) for b in row] for row in self._matrix(self.n)]
        if B == C:
            why, remainders = "x_0 and x_n enter through the same matrix", []
        elif isinstance(H, SingularQuantity):
            why = "x_0 and x_n enter through I + K S and I - K S, with K skew and S symmetric"
            remainders = self._skew_times_symmetric(H, B, C)
        elif H:
            why = "the matrix of x_0 in N R is the transpose of that of x_n, one step on"
            NB, NC = self._times(H.N, B), self._times(H.N, C)
            remainders = [c - NB[j][i] for i, row in enumerate(NC) for j, c in enumerate(row)]
        else:
            why = "the matrices of x_0 and of x_n, one step on, have one determinant up to sign"
            first, last = self._determinant(C), self._determinant(B)
            remainders = [first - last if first.lc() == last.lc() else first + last]
        # A matrix of x_0 that held x_0 could not be compared with B.
        in_first = set(self.x[0])
        affine = [c for row in C for c in row if c and in_first & {*c.variables()}]
        return judge(
            f"Differentiated the residuals: {why}, so {density_of(self.scheme)}.",
            {"R is affine in x_0": affine, why: remainders},
            identity=jacobian_of(self.scheme),
        )

    def _determinant(self, square: Square) -> FlatPolynomial:
        rows = [{j: b for j, b in enumerate(row) if b} for row in square]
        return determinant(rows, self.flat.ring)

    def _cleared(self, constant: Entries) -> tuple[Entries, FlatPolynomial]:
        numerators, denominator = self.flat.split_all(list(constant.values()))
        return dict(zip(constant, numerators)), denominator

    def _times(self, constant: Entries, square: Square) -> Square:
        """Return the product, times the common denominator of the constant matrix."""
        cleared = self._cleared(constant)[0]
        return list(map(list, zip(*(apply(cleared, column) for column in zip(*square)))))

    def _skew_times_symmetric(self, H: SingularQuantity, B: Square, C: Square) -> list[Element]:
        """Transposing then gives det(I - epsilon K S) = det(I + epsilon K S)."""
        d, pol = len(B), self.equation.polarization(H.gradient)
        coefficients, p = self.flat.split_all(pol.coefficients())
        pol = pol.with_coefficients(coefficients)
        rows = pol.linear_part(pol.tables(Window(self.x[1:]), 1))
        S = [[row.get(j, 0) for j in range(d)] for row in rows]
        K, q = self._cleared(H.structure.K)
        KS, bottom = self._times(H.structure.K, S), self.residuals[1]
        remainders = [K.get((j, i), 0) + entry for (i, j), entry in K.items()]
        for i in range(d):
            for j in range(d):
                identity, shift = (p * q if i == j else 0), self.epsilon * KS[i][j]
                remainders += [
                    S[i][j] - S[j][i],
                    B[i][j] * p * q * self.epsilon - bottom * (identity - shift),
                    C[i][j] * p * q * self.epsilon + bottom * (identity + shift),
                ]
        return remainders
