"""Everything that is made from one equation, each part when it is first needed."""

from functools import cached_property

from ..algebra.types import Data, Terms
from ..ode.equation import Equation
from ..ode.plain_data import restored, saved
from ..support.errors import NotApplicableError
from .conserved_quantity import ConservedQuantity, SingularQuantity
from .difference_equation import DifferenceEquation


class Discretization:
    """
    ``source`` is an equation, or a saved one as plain data.

    A pool of processes loads its results in a helper thread, while the main thread may be using
    Singular. So loading must compute nothing, and a saved equation is rebuilt on first use.
    """

    def __init__(self, source: Equation | Data) -> None:
        self._source = source

    @cached_property
    def ode(self) -> Equation:
        return self._source if isinstance(self._source, Equation) else restored(self._source)

    def saved(self) -> Data:
        return saved(self._source) if isinstance(self._source, Equation) else self._source

    @cached_property
    def equation(self) -> DifferenceEquation:
        return DifferenceEquation(self.ode)

    @cached_property
    def H(self) -> ConservedQuantity | None:
        if lagrangian := self.ode.lagrangian:
            return ConservedQuantity(self.equation, lagrangian.L, lagrangian.multiplier)
        if self.ode.structure and self.ode.span == 1:
            return SingularQuantity(self.equation, self.ode.structure)
        return None

    @property
    def reason(self) -> str:
        """Why there is no H."""
        if self.ode.structure:
            return "K is singular, which gives a conserved quantity only at span 1"
        return self.ode.reason

    @cached_property
    def sizes(self) -> tuple[int, int]:
        """Bounds on the terms of the scheme and of H."""
        return self.equation.terms_of_equations(), self.H.expanded_terms() if self.H else 0

    def require_energy(self) -> Terms:
        """That of a quadratic system need not be an energy of the equation as given."""
        if self.ode.original:
            raise NotApplicableError(
                "the energy of a rewritten equation is known only from its Lagrangian or "
                "Hamiltonian; give lagrangian= or hamiltonian=, or use the run's evaluate()"
            )
        return self.require_H().energy

    def require_H(self) -> ConservedQuantity:
        if self.H is None:
            remedy = (
                "discovery.explore() searches for others."
                if self.ode.original
                else "If you know a polynomial Lagrangian, give it as lagrangian=, or as "
                "potential= with K=."
            )
            raise NotApplicableError(
                f"there is no conserved quantity from the theorem: {self.reason}. {remedy}"
            )
        return self.H
