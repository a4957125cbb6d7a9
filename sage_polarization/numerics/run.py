"""One run: read the options, find the first state, take the steps and keep the results."""

from dataclasses import dataclass
from time import perf_counter

import numpy

from ..algebra.types import Array, Given, Scalar
from ..polarization.discretization import Discretization
from ..support.errors import BlowUpError, InputError, SingularStepError
from ..support.feedback import progress_bar
from ..support.limits import require_memory
from ..support.numbers import real_number, whole_number
from .composition import read_accuracy, substeps
from .extra_modes import ExtraModeMonitor
from .floats import Coefficients, bytes_of, finite, rounded, zeros
from .initial_data import read_initial
from .record import Record
from .starting_points import highest_derivatives, starting_state
from .stepper import RUNNING, SINGULAR, Stepper

_CHUNK_SECONDS = 0.1  # Ctrl-C and the progress bar are served between chunks
_NUMBERS_AT_ONCE = 1 << 16  # the size of the buffer of ``_Run``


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
    steps = whole_number(steps, "the number of steps")
    every = whole_number(options.every, "every", 1)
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
    steps, sizes = (rows - 1) * every, [epsilon * size for size in substeps(accuracy, bits)]

    terms = Coefficients(ode)
    state = starting_state(terms, data, epsilon, bits).ravel()
    stepper = Stepper(scheme.equation, terms, state, sizes, bits, options.compiled, steps)
    out = numpy.empty((rows, width), state.dtype)
    run = _Run(stepper, out, every, epsilon)
    # One more step finds the unknown of the last state, which H and the derivatives need.
    with progress_bar(steps + 1, "integrating", "step", options.progress) as bar:
        chunk = 1
        while run.done <= steps and stepper.status == RUNNING:
            clock = perf_counter()
            bar.update(run.advance(min(chunk, steps + 1 - run.done)))
            quick = perf_counter() - clock < _CHUNK_SECONDS / 4
            chunk = min(4 * chunk, steps + 1) if quick else chunk

    done, open_end = run.done, stepper.status != RUNNING and run.done % every == 0
    if open_end:
        out[done // every] = run.last_state
    if open_end and done == 0:
        out[0, -ode.dimension :] = highest_derivatives(terms, data, bits)
    if done < steps:
        out = out[: done // every + 1].copy()
    states = out.reshape(-1, ode.span + 1, ode.dimension)
    record = Record(scheme, epsilon, every, bits, states, open_end, accuracy)
    return record, _failure(stepper.status, done + 1, done * epsilon) if done < steps else None


class _Run:
    """
    Takes whole steps, and keeps one state in ``every``.

    The kernel writes straight to ``out``, unless the states must first pass through a buffer: to
    be monitored for extra modes, or to have their substeps joined.
    """

    def __init__(self, stepper: Stepper, out: Array, every: int, epsilon: Scalar) -> None:
        self._stepper, self._out, self._every = stepper, out, every
        self._monitor = ExtraModeMonitor(stepper.terms.ode, float(epsilon))
        self._stages, self._epsilon = len(stepper.sizes), rounded([epsilon], stepper.bits)
        self.done, self.last_state, self._buffer = 0, stepper.state, None
        if self._monitor or self._stages > 1:
            width = out.shape[1]
            self._buffer = zeros((_NUMBERS_AT_ONCE // width + 2, width), stepper.bits)

    def advance(self, count: int) -> int:
        """Take up to ``count`` steps, and return how many."""
        stepper, first, buffer = self._stepper, self.done, self._buffer
        if buffer is None:
            stepper.advance(count, self._out, self._every)
            self.done = stepper.done
            return self.done - first
        count = min(count, len(buffer) - 1)
        stepper.advance(count * self._stages, buffer, self._stages, stepper.done)
        count, unfinished = divmod(stepper.done - first * self._stages, self._stages)
        if self._stages > 1:
            self._join_substeps(buffer[: count + 1], unfinished)
        if self._monitor:
            self._monitor.see(buffer[:count])
        kept, row = buffer[-first % self._every : count : self._every], -(-first // self._every)
        self._out[row : row + len(kept)] = kept
        self.done += count
        return count

    def _join_substeps(self, states: Array, unfinished: int) -> None:
        """Replace Delta x over the first substep by Delta x over the whole step."""
        d = states.shape[1] // 2
        self.last_state = self.last_state.copy()
        if not unfinished:
            states[-1] = self._stepper.state
        states[:-1, d:] = (states[1:, :d] - states[:-1, :d]) / self._epsilon
        if len(states) > 1:
            self.last_state = numpy.concatenate([states[-1, :d], states[-2, d:]])
        else:
            self.last_state[:d] = states[-1, :d]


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
