"""The four claims for a small scheme, by expanding identities between its own residuals and H."""

from collections.abc import Sequence
from functools import cached_property
from math import factorial

from sage.all import QQ

from ..algebra.linear import determinant
from ..algebra.rings import FlatRing, points_of
from ..algebra.sparse import (
    apply,
    combined,
    degree,
    dot,
    from_terms,
    parts_by,
    scaled,
    summed,
    terms,
    total,
)
from ..algebra.types import Data, Element, Entries, FlatPolynomial, Polynomial, Terms
from ..ode import jets
from ..polarization.conserved_quantity import SingularQuantity
from ..polarization.difference_equation import DifferenceEquation
from ..polarization.discretization import Discretization
from ..polarization.pol import Polarization, Window
from .verdict import Verdict, judge

CERTIFICATE = (
    "H(x_1..x_(m+1)) - H(x_0..x_m) = (-1)^m (<x_(m+1), M R(x_0..x_m)> - <x_0, M R(x_1..x_(m+1))>)"
)
JACOBIAN = "det DPsi = D(x_1..x_m; -epsilon) / D(x_0..x_(m-1); epsilon)"
Square = list[list[FlatPolynomial]]


def certificate_of(scheme: Discretization) -> str:
    if isinstance(scheme.H, SingularQuantity):
        return (
            "H(x_1, x_2) - H(x_0, x_1) = epsilon (<g_0 + g_1, R(x_0, x_1)> + <g_0, R(x_1, x_2)>), "
            "where g_j = pol grad U(x_j, x_(j+1))"
        )
    if scheme.ode.in_the_paper:
        return CERTIFICATE
    return (
        "H(x_1..x_(n+1)) - H(x_0..x_n) = <x_0, N R(x_1..x_(n+1))> - <x_(n+1), N R(x_0..x_n)>, "
        "where EL(L) = N P"
    )


def jacobian_of(scheme: Discretization) -> str:
    if scheme.ode.in_the_paper:
        return JACOBIAN
    return "det DPsi = (-1)^(n d) det(dR/dx_0) / det(dR/dx_n)"


def density_of(scheme: Discretization) -> str:
    """Beyond the paper the map may reverse the orientation."""
    return f"{'1/D' if scheme.ode.in_the_paper else '1/|D|'} is an invariant density"


def regularity(equation: DifferenceEquation) -> tuple[dict[str, int], dict[str, Data]]:
    """Return the check that det B is not the zero polynomial, and its evidence."""
    point = equation.regular_point
    # In the paper's case the step size 0 is such a point, and needs no mention.
    evidence = {"regular_point": point} if point and not equation.ode.in_the_paper else {}
    return {"the matrix of x_n is invertible at an exact point": 0 if point else 1}, evidence


class ByExpansion:
    """Everything happens in the flat ring of x_0..x_(n+1)."""

    def __init__(self, scheme: Discretization) -> None:
        self.scheme, self.equation, self.n = scheme, scheme.equation, scheme.equation.span
        self.flat, self.x = self.equation.window(self.n + 2), self.equation.flat_points(self.n + 2)
        self.epsilon = self.flat.gen(self.equation.step_name)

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
        H = self.scheme.require_H()
        (R, r), (top, bottom) = self.residuals, self.flat.split(H.polynomial)
        first, second = H.multipliers()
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
            why = (
                "combined into the Euler-Lagrange equations, they hold x_0 through the transpose "
                "of the matrix of x_n, one step on"
            )
            NB, NC = self._times(H.N, B), self._times(H.N, C)
            remainders = [c - NB[j][i] for i, row in enumerate(NC) for j, c in enumerate(row)]
        else:
            why = "the matrices of x_0 and of x_n, one step on, have one determinant up to sign"
            first, last = self._determinant(C), self._determinant(B)
            remainders = [first - last if first.lc() == last.lc() else first + last]
        # C must not depend on x_0, or it could not equal B at x_1..x_n.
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


def series_work(pol: Polarization) -> int:
    """Estimate the terms that the series of some polarizations go through."""
    work = 0
    for row, poles in zip(pol.rows, pol.poles()):
        for (k, _), pole in zip(row, poles):
            work += pol.terms_of(pol.monomials[k]) * (pole + 1) ** degree(pol.monomials[k])
    return work


def limit_by_series(scheme: Discretization) -> Verdict:
    ode, H = scheme.ode, scheme.H
    sides = zip(scheme.equation.residuals, ode.P)
    remainders: dict[str, Element] = {}
    remainders["the scheme tends to the ODE"] = [_limit_remainders(scheme, R, P) for R, P in sides]
    if H is None:
        method = "Expanded the residuals in a Taylor series: they tend to the ODE. There is no H."
        return judge(method, remainders)
    remainders["H has no pole, and tends to continuous_limit()"] = _limit_remainders(
        scheme, H.polynomial, H.limit
    )
    return judge(
        "Expanded this H and the residuals in a Taylor series: no negative power survives, H "
        f"tends to {ode.span + 2}E on the ODE, dE/dt = 0, and the scheme tends to the ODE.",
        remainders | energy_identities(scheme),
        limit=ode.in_jets(H.limit),
        energy=ode.in_jets(H.energy),
    )


def energy_identities(scheme: Discretization) -> dict[str, Element]:
    """Return lim H - (n+2)(E - E(0)) and dE/dt, less their combinations of the equations."""
    ode, H, d = scheme.ode, scheme.require_H(), scheme.ode.dimension
    E = {e: c for e, c in H.energy.items() if e}
    excess = [H.limit, scaled(E, -(ode.span + 2))]
    rate = [jets.total_derivative(E, d)]
    if isinstance(H, SingularQuantity):
        # dU/dt = <grad U, P> + <grad U, K grad U>, and the last term vanishes for a skew K.
        rate += [jets.negated(jets.times_variable(g, d + i)) for i, g in enumerate(H.gradient)]
        field = zip(H.structure.vector_field(1, d), ode.f or [])
        premises = [summed([ours, jets.negated(f)]) for ours, f in field]
        premises.append({(): 1} if H.structure.asymmetry(1) or ode.f is None else {})
    else:
        premises = []
        for i, equation in enumerate(combined(H.N, ode.P)):
            excess.append(jets.negated(jets.times_variable(equation, i)))
            rate.append(jets.times_variable(equation, d + i))
    return {
        "lim H = (n+2)(E - E(0)) on the ODE": list(summed(excess).values()),
        "dE/dt = 0 on the ODE": [c for F in (summed(rate), *premises) for c in F.values()],
    }


def _limit_remainders(scheme: Discretization, F: Polynomial, limit: Terms) -> list[FlatPolynomial]:
    """Expand F at x_k = x(k epsilon). Return its poles in epsilon, and its limit less ``limit``."""
    ode, flat, d = scheme.ode, scheme.equation.window(scheme.ode.span + 1), scheme.ode.dimension
    top, bottom = flat.split(F)
    step = flat.index[ode.step_name]
    pole = bottom.degree(flat.gen(ode.step_name))
    order = max(pole, ode.order)
    # Derivatives above the order have no names of their own, since they must cancel.
    names = [*ode.jets.variables, *(f"#{k}" for k in range((order - ode.order) * d))]
    target = FlatRing(names, flat.scalars, anonymous=True)
    x, (epsilon, *parameters) = points_of(target.ring, d, order + 1), map(target.gen, flat.scalars)

    top_terms = terms(top)
    by_power = parts_by(top_terms, lambda monomial: dict(monomial).get(step, 0))
    value, used = target.ring.zero(), {v for monomial in top_terms for v, _ in monomial}
    for power, part in by_power.items():
        # Higher terms of the series could only reach positive powers of epsilon.
        orders, images = range(max(pole - power, 0) + 1), [target.ring.zero()] * step
        for v in used & set(range(step)):
            k, i = divmod(v, d)
            images[v] = total(QQ(k**j) / factorial(j) * epsilon**j * x[j][i] for j in orders)
        value += from_terms(flat.ring, part)(*images, epsilon, *parameters)

    *poles, found = (value.coefficient({epsilon: power}) for power in range(pole + 1))
    expected, denominator = target.split(ode.in_jets(limit))
    scale = target.split(bottom)[0] // epsilon**pole
    return [*poles, found * denominator - expected * scale]
