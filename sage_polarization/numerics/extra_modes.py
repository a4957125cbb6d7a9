"""
Warn when the extra modes of a scheme grow along a run.

If the span n exceeds the order m of a variable, the scheme has n - m more solutions than the ODE.
These *extra modes* oscillate as z^k at point k, where z != 1 is a q-th root of unity and
q = n - m + 1. A moving average over q points removes them, so we measure what it removes.
"""

import numpy

from ..algebra.types import Array
from ..ode.equation import Equation
from ..support.feedback import warn_user
from .initial_data import listed

_PASSES = 4  # of the filter; each shrinks what is left of the smooth solution by O(epsilon^2)
# Modes have grown if they are 10 times their first size and visible: above 0.001 of the variable's
# largest value so far, or 0.1 of its recent values. Above 0.2 of the largest they always count.
_GROWTH, _OF_THE_ORBIT, _OF_THE_PRESENT, _LARGE = 10, 1e-3, 0.1, 0.2
_CHAIN, _ROUNDING = 10, 1e-12  # among over 10 variables, ignore modes below 1e-12 of the largest


def _moving(values: Array, length: int, operation: numpy.ufunc) -> Array:
    """Return the moving sum, maximum or minimum over ``length`` consecutive rows."""
    count = len(values) - length + 1
    result = values[:count].copy()
    for k in range(1, length):
        operation(result, values[k : k + count], out=result)
    return result


class _Modes:
    """The extra modes of the variables of one order, each relative to its variable's size."""

    def __init__(self, variables: Array, q: int) -> None:
        self.variables, self.q = variables, q
        self.length = 2 * _PASSES * (q - 1) + q  # the points behind one measurement
        self.recent = numpy.empty((0, len(variables)))
        self.first: Array = None
        self.largest = numpy.zeros(len(variables))

    def grown(self, points: Array) -> Array:
        """Return whose modes have grown: a column for each variable, a row for each new point."""
        x = self.recent = numpy.vstack([self.recent, points[:, self.variables].astype(float)])
        if len(x) < self.length + (self.q if self.first is None else 0):
            return numpy.zeros((0, len(self.variables)), bool)
        self.recent, rough, q = x[1 - self.length :], x, self.q
        for _ in range(_PASSES):
            smooth = _moving(_moving(rough, q, numpy.add), q, numpy.add) / q**2
            rough = rough[q - 1 : 1 - q] - smooth
        # The modes add up to zero over q points, which a steep smooth solution does not.
        size = numpy.minimum(_moving(rough, q, numpy.maximum), -_moving(rough, q, numpy.minimum))
        present = _moving(abs(x), self.length, numpy.maximum)
        largest = numpy.maximum(numpy.maximum.accumulate(present), self.largest)
        if self.first is None:
            self.first = abs(rough[: 2 * q]).max(0)
        self.largest = largest[-1]
        visible = (size > _OF_THE_ORBIT * largest) | (size > _OF_THE_PRESENT * present)
        grown = visible & (size > _GROWTH * self.first) | (size > _LARGE * largest)
        if len(self.variables) > _CHAIN:  # a site that is 0 by symmetry holds only rounding errors
            grown &= size > _ROUNDING * largest.max(1, keepdims=True)
        return grown


class ExtraModeMonitor:
    """Sees every point of a run, and warns once. It is false if nothing is left to monitor."""

    def __init__(self, ode: Equation, epsilon: float) -> None:
        self._ode, self._epsilon, self._seen = ode, epsilon, 0
        orders = numpy.array(ode.orders)
        self._groups = [
            _Modes(numpy.nonzero(orders == m)[0], ode.span - m + 1)
            for m in sorted(set(ode.orders) - {ode.span})
        ]

    def __bool__(self) -> bool:
        return bool(self._groups)

    def see(self, points: Array) -> None:
        self._seen += len(points)
        found = []
        for modes in self._groups:
            with numpy.errstate(all="ignore"):
                grown = modes.grown(points)
            if grown.any():
                row = grown.any(1).argmax()
                found.append((self._seen - len(grown) + row, list(modes.variables[grown[row]])))
        if found:
            step, variables = min(found)
            self._groups = []
            warn_user(
                f"the extra modes of {listed([self._ode.variables[i] for i in variables])} have "
                f"grown by t = {step * self._epsilon:g}, and from there on the run may oscillate "
                f"from point to point where the solution does not. They come from the span "
                f"{self._ode.span}, which exceeds the order. A shorter step delays them; "
                "quadratic equations of order 1, with new variables for products, have none."
            )
