"""
Take steps with the quickest kernel, and repeat the inaccurate ones at a higher precision.

- Up to 30 variables and 500 terms: ``TracedKernel``, unless its code comes out too long.
- Otherwise ``LoopKernel``, if the run is not in doubles, or is compiled and has a narrow band.
- Otherwise ``ArrayKernel``.

By default Numba compiles the first two if the run is long enough to repay it. A kernel stops before
a step whose solve is inaccurate; ``HighPrecisionStep`` takes that step, and the kernel goes on. If
that fails too, the run ends as singular or overflowed. ``TracedKernel`` does not pivot, so if it
stops often it is replaced by one of the others.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy

from ..algebra.types import Array, Scalar
from ..polarization.difference_equation import DifferenceEquation
from .floats import DOUBLE, Coefficients
from .kernels.compiling import use_numba
from .kernels.high_precision import HighPrecisionStep
from .kernels.loops import LoopKernel
from .kernels.plan import Plan
from .kernels.straight_line import TracedKernel
from .solvers.banded import band_ordering
from .solvers.refinement import tolerances

RUNNING, SINGULAR, OVERFLOW = range(3)

_SMALL, _FEW_TERMS = 30, 500  # variables and terms; beyond these a step is not even traced
_MANY_TERMS = 2000
_MOST_LINES, _MOST_COMPILED_LINES = 4000, 1500
_WORTH_COMPILING = 40_000  # steps; compiling a line costs about as much as running it this often
_WIDEST_COMPILED = 24  # in a wider band LAPACK is the quicker
# With patience p, the traced kernel is replaced once p + done/p steps have been repeated.
_PATIENCE, _COMPILED_PATIENCE = 20, 2000


class Stepper:
    """Steps through the cycle of ``sizes``. ``done`` counts the substeps that were taken."""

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
        self.state, self.terms, self.sizes, self.bits = state, terms, sizes, bits
        self.done, self.status, self._repeated = 0, RUNNING, 0
        self._compiled, self._substeps = compiled, steps * len(sizes)
        # Repeating a step of a large system takes long, so rounding may cost it a few more bits.
        spare_bits = bits // 2 if len(terms) <= _MANY_TERMS else 5 * bits // 8
        self._tolerances = tolerances(equation.dimension, bits, spare_bits)
        self._kernel: Callable[..., int] = self._small_kernel(equation) or self._large_kernel()

    @cached_property
    def _plan(self) -> Plan:
        return Plan(self.terms, self.sizes)

    @cached_property
    def _precise_step(self) -> HighPrecisionStep:
        return HighPrecisionStep(self._plan, self.bits)

    def _small_kernel(self, equation: DifferenceEquation) -> TracedKernel | None:
        if equation.dimension > _SMALL or len(self.terms) > _FEW_TERMS:
            return None
        compiled = use_numba(self._compiled, self.bits, self._substeps >= _WORTH_COMPILING)
        traced = TracedKernel(equation, self.sizes, self._tolerances, compiled)
        most = _MOST_COMPILED_LINES if compiled else _MOST_LINES
        return traced if traced.length <= most else None

    def _large_kernel(self) -> Callable[..., int]:
        plan = self._plan
        # The loops compile in some 10 s, and then save about 100 + d/10 microseconds a step.
        compiled = use_numba(self._compiled, self.bits, self._substeps * (1000 + plan.d) >= 10**8)
        narrow = compiled and band_ordering(plan.rows, plan.columns, plan.d)[1] <= _WIDEST_COMPILED
        if narrow or self.bits != DOUBLE:
            return LoopKernel(plan, self._tolerances, compiled)
        from .kernels.arrays import ArrayKernel  # SciPy is slow to import

        return ArrayKernel(plan, self._tolerances)

    def advance(self, count: int, out: Array, every: int, origin: int = 0) -> None:
        """Take ``count`` substeps. Substep ``origin + k*every`` leaves its state in ``out[k]``."""
        end = self.done + count
        with numpy.errstate(all="ignore"):
            while self.done < end and self.status == RUNNING:
                row, wait = -((origin - self.done) // every), (origin - self.done) % every
                counters = row, wait, every, self.done % len(self.sizes), end - self.done
                self.done += self._kernel(self.state, out, *counters)
                if self.done < end:
                    self._repeat_step(out, *divmod(self.done - origin, every))

    def _repeat_step(self, out: Array, row: int, since: int) -> None:
        result = self._precise_step(self.state, self.done % len(self.sizes), self._tolerances.noise)
        if result is None or not (abs(result[1]) < self._tolerances.infinity).all():
            self.status = SINGULAR if result is None else OVERFLOW
            return
        if since == 0:
            out[row] = result[0]
        self.state[:] = result[1]
        self.done, self._repeated = self.done + 1, self._repeated + 1
        if isinstance(self._kernel, TracedKernel):
            patience = _COMPILED_PATIENCE if self._kernel.compiled else _PATIENCE
            if self._repeated >= patience + self.done / patience:
                self._kernel = self._large_kernel()
