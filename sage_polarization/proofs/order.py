r"""
The theorem at one order, for every `d`, `K` and `U` at once.

Each claim is linear in `M = K^{-1}` and in `U`. The part in `M` is an identity between the free
symbols `\langle x_i, M x_j \rangle`. Powers `\ell^k` of linear forms span all `U`, so the part in
`U` is one identity for each `k`, in the values of `\ell` at the points.

EXAMPLES::

    sage: from sage_polarization import verify_order
    sage: bool(verify_order(20))
    True
"""

from functools import cached_property
from math import factorial

from sage.all import QQ

from ..algebra.rings import points_of, polynomial_ring
from ..algebra.sparse import dot, terms
from ..algebra.types import Element, Given, Terms
from ..ode.equation import Equation
from ..ode.lagrangian import FROM_POTENTIAL, Structure, solved_equations
from ..ode.names import check_order
from ..polarization.conserved_quantity import ConservedQuantity
from ..polarization.difference_equation import DifferenceEquation
from ..polarization.formulas import Formulas, Limit
from ..polarization.pol import Polarization, Table, Window
from ..support.numbers import whole_number
from ..support.threads import exclusive
from .by_expansion import CERTIFICATE, JACOBIAN
from .verdict import Report, Verdict, as_a_bug, judge


@exclusive
def verify_order(m: Given) -> Report:
    r"""
    Prove the four claims at order ``m``, for every dimension, every `K` and every `U`.

    The proof is a computation on the paper's closed formulas. It also shows that they are what
    the code of every scheme gives, for `x^{(m)} = f(x)` with `f` of degree at most `m+1`.

    EXAMPLES::

        sage: from sage_polarization import verify_order
        sage: [verdict.status for verdict in verify_order(5).values()]
        ['proved', 'proved', 'proved', 'proved']
        sage: verify_order(5)["limit"].evidence["T_0"]
        {(0, 5): 1, (1, 4): -7, (2, 3): 7}
    """
    report = verify_formulas(Formulas.of_order(check_order(whole_number(m, "the order", 1))))
    return Report({claim: as_a_bug(verdict) for claim, verdict in report.items()})


def verify_formulas(formulas: Formulas) -> Report:
    powers = _Powers(formulas.order)
    return Report(
        {
            "birationality": _birationality(formulas, powers),
            "conservation": _conservation(formulas, powers),
            "volume": _volume(formulas, powers),
            "limit": _limit(formulas, powers),
        }
    )


class _Powers:
    """
    The polarizations of l^0..l^(m+1), with l = ``first`` at x_0 and l = ``last`` at x_(m+1).

    The points between enter only through their table, whose entries stay symbols.
    """

    def __init__(self, m: int) -> None:
        self.order = m
        ring = polynomial_ring(QQ, ["first", "last", *(f"e{k}" for k in range(1, m + 1))])
        self.first, self.last, *self._symbols = ring.gens()
        powers: list[Terms] = [{((0, k),) if k else (): QQ(1)} for k in range(m + 2)]
        self.pol = Polarization(powers, m + 1, 1)

    def shared(self, filled: int) -> Table:
        return dict(enumerate([1, *self._symbols[:filled]]))

    def absorb(self, table: Table, filled: int, value: Element) -> Table:
        return self.pol.absorb([table] * (filled + 1), {0: [value]})

    def ending_with(self, *values: Element) -> list[Element]:
        """Return pol l^k for each k, where l takes these values at the last points."""
        start = self.order + 1 - len(values)
        table = self.shared(start)
        for filled, value in enumerate(values, start):
            table = self.absorb(table, filled, value)
        return self.pol.values(table)

    @cached_property
    def asymmetry(self) -> list[Element]:
        """What exchanging two neighbouring slots changes, at each place in turn."""
        absorb, changes = self.absorb, []
        for filled in range(self.order):
            one, other = (
                absorb(absorb(self.shared(filled), filled, a), filled + 1, b)
                for a, b in ((self.first, self.last), (self.last, self.first))
            )
            changes += [one[k] - other[k] for k in one]
        return [change for change in changes if change]

    @cached_property
    def not_affine(self) -> list[Element]:
        """The remainders pol - (A x + b), with the A and b that a step uses."""
        A, b = self.pol.linear_part([self.shared(self.order)]), self.ending_with(0)
        parts = zip(self.ending_with(self.last), A, b)
        return [value - a.get(0, 0) * self.last - b for value, a, b in parts]


def _birationality(formulas: Formulas, powers: _Powers) -> Verdict:
    m, c = formulas.order, formulas.difference
    return judge(
        "For every f the scheme is symmetric under reversal and affine in each end point, with "
        "a matrix that is the identity at step size 0.",
        {
            "pol is symmetric in its points": powers.asymmetry,
            "pol is affine in its last point": powers.not_affine,
            "the difference operator is symmetric under reversal": [
                c[m - j] - (-1) ** m * c[j] for j in range(m + 1)
            ],
            "the last point has coefficient 1": c[m] - 1,
        },
        difference=c,
    )


def _conservation(formulas: Formulas, powers: _Powers) -> Verdict:
    m, parity = formulas.order, (-1) ** formulas.order
    kinetic, difference = formulas.kinetic.items(), list(enumerate(formulas.difference))
    part_in_M = formulas.collected(
        [
            *(((i + 1, j + 1), c) for (i, j), c in kinetic),
            *((pair, -c) for pair, c in kinetic),
            *(((m + 1, j), -parity * c) for j, c in difference),
            *(((0, j + 1), parity * c) for j, c in difference),
        ]
    )
    before, after = powers.ending_with(powers.first), powers.ending_with(powers.last)
    # V cannot hold U_(m+2), whose degree exceeds its slots; a constant drops out.
    part_in_U = {k: formulas.weights.get(k, 0) * (after[k] - before[k]) for k in range(1, m + 2)}
    part_in_U[m + 2] = formulas.weights.get(m + 2, 0)
    for k in part_in_U:
        pairing = k * (powers.last * before[k - 1] - powers.first * after[k - 1])
        part_in_U[k] += parity * formulas.sign * pairing
    return judge(
        "Checked the certificate in free symbols for the pairings, and on each power of a linear "
        "form, which covers every d, K and U; and that T + V is the H that schemes return.",
        {
            "the part of the certificate that is linear in M": part_in_M,
            "the part of the certificate that is linear in U": part_in_U,
            **differences_from_the_code(formulas),
        },
        identity=CERTIFICATE,
        kinetic=formulas.kinetic,
        weights=formulas.weights,
    )


def _volume(formulas: Formulas, powers: _Powers) -> Verdict:
    m, c = formulas.order, formulas.difference
    remainders = {
        "both end points enter through the same matrix A": powers.asymmetry + powers.not_affine,
        "the first and last coefficients are (-1)^m and 1": [c[0] - (-1) ** m, c[m] - 1],
    }
    if m % 2:
        # det(I - K S) = det(I - S K^T) by transposing, which is det(I - K^T S).
        remainders["transposing K changes the sign of epsilon^m"] = [formulas.symmetry + 1]
    return judge(
        "The Jacobian is D after a step, with the step size negated, over D before it; the sign "
        "does not matter at even order, nor at odd order, where K is skew and Hessians are "
        "symmetric. So 1/D is an invariant density.",
        remainders,
        identity=JACOBIAN,
    )


def _limit(formulas: Formulas, powers: _Powers) -> Verdict:
    m, limit, value = formulas.order, Limit.of(formulas), powers.first
    diagonal = [p - value**k for k, p in enumerate(powers.pol.at(Window([[value]] * (m + 1))))]
    energy = limit.energy.items()
    rate = formulas.collected(
        [
            *(((a + 1, b), c) for (a, b), c in energy),
            *(((a, b + 1), c) for (a, b), c in energy),
            ((1, m), formulas.sign),  # dU/dt = <x', grad U>, and grad U = sign M x^(m)
        ]
    )
    return judge(
        "Expanded T in a Taylor series: no negative power survives, H tends to (m+2)E on the "
        "ODE, dE/dt = 0, and the scheme tends to the ODE.",
        {
            "the difference operator tends to the m-th derivative": [
                sum(c * j**a for j, c in enumerate(formulas.difference)) - (a == m) * factorial(m)
                for a in range(m + 1)
            ],
            "pol F is F on the diagonal": diagonal,
            "no negative power of epsilon survives in T": limit.poles,
            "lim H = (m+2)E on the ODE": [c - (m + 2) for c in limit.on_the_ode.values()],
            "dE/dt = 0": rate,
        },
        T_0=limit.kinetic,
        E_minus_U=limit.energy,
        factor=limit.factor,
    )


def differences_from_the_code(formulas: Formulas) -> dict[str, Element]:
    """Return what remains of each formula when the package's own is subtracted."""
    m, one = formulas.order, QQ(1)
    # Then M[0, 1] = 1, so the coefficient of u_a v_b is that of <x_a, M x_b>.
    K = {(0, 1): one * formulas.symmetry, (1, 0): one}
    U: Terms = {((0, k),): one for k in range(1, m + 3)}
    model = Structure(K, U, FROM_POTENTIAL).lagrangian(m, 2, QQ)
    assert model
    ode = Equation(("u", "v"), (), tuple(solved_equations([{}, {}], m, QQ)))
    H = ConservedQuantity(DifferenceEquation(ode), model.L, model.multiplier)
    ring = polynomial_ring(QQ, [f"z{k}" for k in range(2 * m + 2)])
    x = points_of(ring, 2, m + 1)

    T = dict(terms(ring(H.kinetic_at(x, one, QQ))))
    for (a, b), c in formulas.kinetic.items():
        for i, factor in ((0, 1), (1, formulas.symmetry)):
            monomial = (2 * a + i, 1), (2 * b + 1 - i, 1)
            T[monomial] = T.get(monomial, 0) - factor * c
    V = {k: H.weighted[0].get(((0, k),), 0) - formulas.weights.get(k, 0) for k in range(1, m + 3)}
    difference = Polarization(ode.P, m + 1, 2).at(Window(x))[0]
    return {
        "the difference operator is that of the schemes": difference
        - dot(formulas.difference, [point[0] for point in x]),
        "T is the part of H that has derivatives in L": [c for c in T.values() if c],
        "V is the rest of H": V,
    }
