"""Everything that is made from one equation, each part when it is first needed."""

from functools import cached_property

from ..ode.equation import Equation
from ..support.errors import NotApplicableError
from .conserved_quantity import ConservedQuantity, SingularQuantity
from .difference_equation import DifferenceEquation


class Discretization:
    def __init__(self, ode: Equation) -> None:
        self.ode = ode
        self.equation = DifferenceEquation(ode)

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

    def require_H(self) -> ConservedQuantity:
        if self.H is None:
            raise NotApplicableError(
                f"there is no conserved quantity from the theorem: {self.reason}"
            )
        return self.H
