"""Steps by the quickest kernel that suits a system, and with more bits where that is in doubt."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy

from ..algebra.types import Array, Scalar
from ..polarization.difference_equation import DifferenceEquation
from .coefficients import Coefficients
from .kernels.compiling import use_numba
from .kernels.high_precision import CarefulStep
from .kernels.loops import LoopKernel
from .kernels.plan import Plan
from .kernels.straight_line import TracedKernel
from .precision import DOUBLE
from .solvers.banded import narrow_order
from .solvers.refinement import limits

RUNNING, SINGULAR, OVERFLOW = range(3)

_SMALL, _FEW_TERMS = 30, 500  # variables and terms; beyond these a step is not even traced
_MANY_TERMS = 2000
_MOST_LINES, _MOST_COMPILED_LINES = 4000, 1500
_WORTH_COMPILING = 40_000  # steps; compiling a line costs about as much as running it this often
_WIDEST_COMPILED = 24  # in a wider band LAPACK is the quicker
# Straight-line code is given up after so many doubts, if one step in so many is in doubt.
_PATIENCE, _COMPILED_PATIENCE = 20, 2000


class Stepper:
    """``done`` counts the substeps so far, whose ``sizes`` take turns."""

    def __init__(
        self,
        equation: DifferenceEquation,
        terms: Coefficients,
        state: Array,
        sizes: Sequence[Scalar],
        bits: int,
        compiled: bool | None,
        steps: int,
    ) -> None:
        self.state, self.done, self.status, self.doubts = state, 0, RUNNING, 0
        self._terms, self._sizes, self._bits = terms, sizes, bits
        self._wish, self._substeps = compiled, steps * len(sizes)
        # A careful step of a large system takes long, so rounding may cost it a few more bits.
        lost = bits // 2 if len(terms) <= _MANY_TERMS else 5 * bits // 8
        self._limits = limits(equation.dimension, bits, lost)
        self.kernel: Callable[..., int] = self._traced(equation) or self._planned()

    @cached_property
    def _plan(self) -> Plan:
        return Plan(self._terms)

    @cached_property
    def _careful(self) -> CarefulStep:
        return CarefulStep(self._plan, self._sizes, self._bits)

    def _traced(self, equation: DifferenceEquation) -> TracedKernel | None:
        if equation.dimension > _SMALL or len(self._terms) > _FEW_TERMS:
            return None
        compiled = use_numba(self._wish, self._bits, self._substeps >= _WORTH_COMPILING)
        traced = TracedKernel(equation, self._sizes, self._limits, self._bits, compiled)
        return (
            traced if traced.length <= (_MOST_COMPILED_LINES if compiled else _MOST_LINES) else None
        )

    def _planned(self) -> Callable[..., int]:
        plan, bits = self._plan, self._bits
        # The loops compile in some 10 s, and then save about 100 + d/10 microseconds a step.
        compiled = use_numba(self._wish, bits, self._substeps * (1000 + plan.d) >= 10**8)
        narrow = compiled and narrow_order(plan.rows, plan.columns, plan.d)[1] <= _WIDEST_COMPILED
        if narrow or bits != DOUBLE:
            return LoopKernel(plan, self._sizes, self._limits, bits, compiled)
        from .kernels.arrays import ArrayKernel  # SciPy is slow to import

        return ArrayKernel(plan, self._sizes, self._limits)

    def advance(self, count: int, out: Array, every: int, origin: int = 0) -> None:
        """Take ``count`` substeps. Substep ``origin + k*every`` leaves its slots in ``out[k]``."""
        end = self.done + count
        with numpy.errstate(all="ignore"):
            while self.done < end and self.status == RUNNING:
                row, wait = -((origin - self.done) // every), (origin - self.done) % every
                counters = row, wait, every, self.done % len(self._sizes), end - self.done
                self.done += self.kernel(self.state, out, *counters)
                if self.done < end:
                    self._settle_doubt(out, *divmod(self.done - origin, every))

    def _settle_doubt(self, out: Array, row: int, since: int) -> None:
        result = self._careful(self.state, self.done % len(self._sizes), self._limits.floors)
        if result is None or not (abs(result[1]) < self._limits.infinity).all():
            self.status = SINGULAR if result is None else OVERFLOW
            return
        if since == 0:
            out[row] = result[0]
        self.state[:] = result[1]
        self.done, self.doubts = self.done + 1, self.doubts + 1
        if isinstance(self.kernel, TracedKernel):
            patience = _COMPILED_PATIENCE if self.kernel.compiled else _PATIENCE
            if self.doubts >= patience + self.done / patience:
                self.kernel = self._planned()
