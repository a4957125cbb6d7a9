"""
The four claims for a scheme that is too large to expand.

The hypotheses of a theorem are checked exactly. In the paper's case ``verify_order`` proves that
theorem by computation; beyond it, the proof is the one in docs/beyond-the-paper.md.
"""

from functools import cached_property

from ..algebra.sparse import summed
from ..algebra.types import Element
from ..ode import jets
from ..ode.equation import Equation
from ..polarization.discretization import Discretization
from ..polarization.formulas import Formulas
from .by_expansion import certificate_of, density_of, energy_identities, jacobian_of, regularity
from .order import verify_formulas
from .verdict import Report, Verdict, judge


def is_even(ode: Equation) -> bool:
    """Whether derivatives occur only in linear terms of even order, so that C = B."""
    d = ode.dimension
    with_derivatives = (e for e in ode.monomials if e and e[-1][0] >= d)
    return all(len(e) == e[0][1] == 1 and e[0][0] // d % 2 == 0 for e in with_derivatives)


class ByTheorem:
    def __init__(self, scheme: Discretization) -> None:
        self.scheme, self.ode = scheme, scheme.ode

    def verdict(self, claim: str) -> Verdict:
        hypotheses = self._hypotheses(claim)
        if self.ode.in_the_paper:
            return self._by_order(claim, hypotheses)
        proofs = {"birationality": self._birationality, "conservation": self._conservation}
        proofs |= {"volume": self._volume, "limit": self._limit}
        return proofs[claim](hypotheses)

    def _hypotheses(self, claim: str) -> dict[str, Element]:
        ode, d = self.ode, self.ode.dimension
        heavy = [1 for e in ode.monomials if jets.weight(e, d) > ode.span + 1]
        remainders: dict[str, Element] = {"no term of P needs more than n+1 points": heavy}
        if claim == "birationality" or (claim == "volume" and is_even(ode)):
            return remainders
        if claim != "limit" or self.scheme.H:
            remainders["EL(L) = N P"] = self._defect
        return remainders

    @cached_property
    def _defect(self) -> list[Element]:
        defect = self.ode.require_lagrangian("theorem").defect(self.ode.P)
        return [c for F in defect for c in F.values()]

    @cached_property
    def _order_report(self) -> Report:
        return verify_formulas(Formulas.of_order(self.ode.order))

    def _by_order(self, claim: str, hypotheses: dict[str, Element]) -> Verdict:
        general, no_H = self._order_report[claim], claim == "limit" and not self.scheme.H
        subject = "the scheme's limit, with no H," if no_H else "this scheme"
        method = (
            f"Checked the hypotheses for {subject} and rested on verify_order({self.ode.order})."
        )
        if claim == "limit" and not no_H:
            hypotheses = hypotheses | energy_identities(self.scheme)
        verdict = judge(method, hypotheses, theorem=general.method, certificate=general.evidence)
        return general if verdict and not general else verdict

    def _birationality(self, hypotheses: dict[str, Element]) -> Verdict:
        regular, witness = regularity(self.scheme.equation)
        method = (
            "A polarization is affine in each point and symmetric under reversal, and the matrix "
            "of the last point is invertible at an exact point."
        )
        return judge(method, hypotheses | regular, **witness)

    def _conservation(self, hypotheses: dict[str, Element]) -> Verdict:
        method = "Expanded EL(L) = N P and rested on the theorem for Lagrangians."
        return judge(method, hypotheses, identity=certificate_of(self.scheme))

    def _volume(self, hypotheses: dict[str, Element]) -> Verdict:
        why = "Expanded EL(L) = N P and rested on the theorem for Lagrangians"
        if is_even(self.ode):
            why = "All derivatives are linear and of even order, so x_0 and x_n enter alike"
        method = f"{why}: {density_of(self.scheme)}."
        return judge(method, hypotheses, identity=jacobian_of(self.scheme))

    def _limit(self, hypotheses: dict[str, Element]) -> Verdict:
        tends = "each term of the scheme is an average of products of difference quotients"
        if (H := self.scheme.H) is None:
            return judge(f"Checked the weights: {tends}, so it tends to the ODE.", hypotheses)
        poles = [c for p in H.pairings for b, c in p.factors.items() if b + p.power < 0]
        excess = summed([H.derived_limit(), jets.negated(H.limit)])
        identities = {
            "no negative power of epsilon survives in H": poles,
            "H tends to continuous_limit()": list(excess.values()),
        }
        return judge(
            f"Rewrote H in differences: no negative power survives, H tends to "
            f"{self.ode.span + 2}E on the ODE, dE/dt = 0, and {tends}.",
            hypotheses | identities | energy_identities(self.scheme),
            limit=self.ode.in_jets(H.limit),
            energy=self.ode.in_jets(H.energy),
        )
