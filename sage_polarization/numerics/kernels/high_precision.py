"""A step that the run's own precision cannot vouch for, done again with more bits."""

from collections.abc import Sequence

import numpy

from ...algebra.types import Array, Element, Scalar
from ...support.errors import TooLargeError
from ..precision import rounded, zeros
from ..solvers import banded
from ..solvers.refinement import limits, scatter
from .loops import LoopKernel
from .plan import Plan

_GUARD, _MOST_LOST = 16, 2500  # in bits; the range of doubles is 2100 bits wide


class CarefulStep:
    """
    The result is that of the exact step from the rounded state, however stiff the system is.

    A step counts as singular if a change in the last quarter of the state's digits changes the
    determinant by half. That does not depend on units, and stiffness alone never brings it about.
    """

    def __init__(self, plan: Plan, sizes: Sequence[Scalar], bits: int) -> None:
        self._plan, self._sizes, self._bits = plan, sizes, bits
        self._kernels: dict[int, LoopKernel] = {}
        self._nudge = rounded([2], 2 * bits) ** (-3 * bits // 4)
        self._nudges = rounded(scatter(plan.width), 2 * bits) * self._nudge

    def __call__(self, state: Array, phase: int, floors: Array) -> tuple[Array, Array] | None:
        """Return the slots with their unknowns and those a step later, or None if singular."""
        lost = 2 * self._bits
        while lost <= max(_MOST_LOST, 4 * self._bits):
            try:
                first = self._step(state, phase, lost, False)
                second = first and self._step(state, phase, lost, True)
            except TooLargeError:
                break
            if first and second:
                (slots, later, determinant), (nudged, _, other) = first, second
                if not abs(other / determinant - 1) < 0.5:
                    break
                moved = abs(nudged - slots)[-len(floors) :] / self._nudge
                floors[:] = rounded(moved, self._bits)
                return rounded(slots, self._bits), rounded(later, self._bits)
            lost *= 2
        return None

    def _step(
        self, state: Array, phase: int, lost: int, nudged: bool
    ) -> tuple[Array, Array, Element] | None:
        plan, bits = self._plan, self._bits + _GUARD + lost
        if lost not in self._kernels:
            bounds = limits(plan.d, bits, lost)
            self._kernels[lost] = LoopKernel(plan, self._sizes, bounds, bits, False)
        kernel, later, out = self._kernels[lost], rounded(state, bits), zeros((1, plan.width), bits)
        if nudged:
            later += rounded(later * self._nudges, bits)
        if not kernel(later, out, 0, 0, 1, phase, 1):
            return None
        return out[0], later, banded.determinant(kernel.matrix) / numpy.prod(kernel.limits.weights)
