"""Runs in floating point."""

from dataclasses import dataclass
from time import perf_counter

import numpy

from ..algebra.types import Array, Given, Scalar
from ..polarization.discretization import Discretization
from ..support.errors import BlowUpError, InputError, SingularStepError
from ..support.limits import require_memory
from ..support.numbers import real_number, whole_number
from ..support.progress import progress_bar
from .coefficients import Coefficients
from .composition import read_accuracy, substeps
from .extra_modes import Watch
from .initial_data import read_initial
from .precision import bytes_of, finite, rounded, zeros
from .record import Record
from .starting_points import starting_slots, unknowns_of_the_ode
from .stepper import RUNNING, SINGULAR, Stepper

_CHUNK_SECONDS = 0.1  # Ctrl-C and the progress bar are served between chunks
_NUMBERS_AT_ONCE = 1 << 16  # where every point is looked at, whether it is kept or not


@dataclass(frozen=True)
class Options:
    """The keywords of ``integrate``, as they were given."""

    every: Given
    precision: Given
    accuracy: Given
    progress: bool | None
    compiled: bool | None


def integrate(
    scheme: Discretization, initial: Given, epsilon: Given, steps: Given, options: Options
) -> tuple[Record, SingularStepError | None]:
    """Return what was computed, and the reason if the run stopped early."""
    ode = scheme.ode
    ode.require_numbers()
    steps, every = (
        whole_number(steps, "the number of steps"),
        whole_number(options.every, "every", 1),
    )
    if 0 < abs(steps) < every:
        raise InputError(
            f"keeping 1 point in {every} of {abs(steps)} steps keeps none; lower every"
        )
    bits = whole_number(options.precision, "the precision", 10)
    accuracy, data = read_accuracy(ode, options.accuracy), read_initial(ode, initial, bits)
    epsilon = real_number(epsilon, "the step size", bits) * (-1 if steps < 0 else 1)
    if not epsilon:
        raise InputError("the step size cannot be 0")
    finite(rounded([epsilon, 1 / epsilon], bits))
    rows, width = abs(steps) // every + 1, (ode.span + 1) * ode.dimension
    instead = "keep fewer with every= (--every in the shell)"
    require_memory(f"keeping {rows:,} points", rows * width * bytes_of(bits), instead)
    steps, sizes = (rows - 1) * every, [epsilon * part for part in substeps(accuracy, bits)]

    terms = Coefficients(ode)
    state = starting_slots(terms, data, epsilon, bits).ravel()
    stepper = Stepper(scheme.equation, terms, state, sizes, bits, options.compiled, steps)
    out = numpy.empty((rows, width), state.dtype)
    run = _Run(stepper, out, every, len(sizes), Watch(ode, float(epsilon)), epsilon, bits)
    # The step after the last fills the last slots of the last point, for H and the derivatives.
    with progress_bar(steps + 1, "integrating", "step", options.progress) as bar:
        chunk = 1
        while run.done <= steps and stepper.status == RUNNING:
            clock = perf_counter()
            bar.update(run.advance(min(chunk, steps + 1 - run.done)))
            quick = perf_counter() - clock < _CHUNK_SECONDS / 4
            chunk = min(4 * chunk, steps + 1) if quick else chunk

    done, open_end = run.done, stepper.status != RUNNING and run.done % every == 0
    if open_end:
        out[done // every] = run.last_slots
    if open_end and done == 0:
        out[0, -ode.dimension :] = unknowns_of_the_ode(terms, data, bits)
    if done < steps:
        out = out[: done // every + 1].copy()
    slots = out.reshape(-1, ode.span + 1, ode.dimension)
    record = Record(scheme, epsilon, every, bits, slots, open_end, accuracy)
    return record, _failure(stepper.status, done + 1, done * epsilon) if done < steps else None


class _Run:
    """Whole steps. Those of a wide scheme or of a composition pass through a buffer."""

    def __init__(
        self,
        stepper: Stepper,
        out: Array,
        every: int,
        stages: int,
        watch: Watch,
        epsilon: Scalar,
        bits: int,
    ) -> None:
        self._stepper, self._out, self._every, self._stages = stepper, out, every, stages
        self._watch, self._epsilon = watch, rounded([epsilon], bits)
        self.done, self.last_slots = 0, stepper.state
        self._buffer = None
        if watch or stages > 1:
            self._buffer = zeros((_NUMBERS_AT_ONCE // out.shape[1] + 2, out.shape[1]), bits)

    def advance(self, count: int) -> int:
        """Take up to ``count`` steps, and return how many."""
        stepper, first, buffer = self._stepper, self.done, self._buffer
        if buffer is None:
            stepper.advance(count, self._out, self._every)
            self.done = stepper.done
            return self.done - first
        count = min(count, len(buffer) - 1)
        stepper.advance(count * self._stages, buffer, self._stages, stepper.done)
        count, inside = divmod(stepper.done - first * self._stages, self._stages)
        if self._stages > 1:
            self._join_substeps(buffer[: count + 1], inside)
        if self._watch:
            self._watch.see(buffer[:count])
        kept, row = buffer[-first % self._every : count : self._every], -(-first // self._every)
        self._out[row : row + len(kept)] = kept
        self.done += count
        return count

    def _join_substeps(self, slots: Array, inside: int) -> None:
        """Replace the slope of the first substep by that of the whole step."""
        d = slots.shape[1] // 2
        self.last_slots = self.last_slots.copy()
        if not inside:
            slots[-1] = self._stepper.state
        slots[:-1, d:] = (slots[1:, :d] - slots[:-1, :d]) / self._epsilon
        if len(slots) > 1:
            self.last_slots = numpy.concatenate([slots[-1, :d], slots[-2, d:]])
        else:
            self.last_slots[:d] = slots[-1, :d]


def _failure(status: int, step: int, time: Scalar) -> SingularStepError:
    kept = "What was computed is in this error's trajectory."
    if status == SINGULAR:
        return SingularStepError(
            f"step {step} is singular: at t = {float(time):g} its matrix has no inverse at this "
            f"precision. Change the step size. {kept}",
            step,
        )
    return BlowUpError(
        f"step {step} overflowed: the solution blows up after t = {float(time):g}. Take fewer or "
        f"shorter steps. {kept}",
        step,
    )
