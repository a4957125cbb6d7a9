"""
The steps of a plan as plain loops: compiled for long runs of chains, and in Python for more bits.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy

from ...algebra.types import Array, Element, Scalar
from ..precision import rounded, zeros
from ..solvers import banded
from ..solvers.refinement import Limits, checked_solve
from .compiling import jit
from .plan import Plan


class _Arrays(NamedTuple):
    """What a ``Plan`` has under these names. ``powers_of`` and ``units`` go by the substep."""

    gains: Array
    origins: Array
    table_starts: Array
    left: Array
    right: Array
    starts: Array
    sources: Array
    coefficients: Array
    part_rows: Array
    part_columns: Array
    endings: Array
    entries: Array
    powers: Array
    powers_of: Array
    units: Array
    vector: Array


def _advance(plan: _Arrays, h: Element, slots: Array, later: Array) -> None:
    for k in range(len(later)):
        source = slots[plan.origins[k]]
        later[k] = slots[k] + h * source if plan.gains[k] else source


def _assemble(
    plan: _Arrays, phase: int, B: Array, E: Array, b: Array, mass: Array, known: Array
) -> None:
    """Fill the tables, then the linear system, from the slots in the vector."""
    vector, d, zero = plan.vector, len(b), plan.vector[0] - 1
    first = len(vector) - len(plan.table_starts) + 1
    for k in range(len(plan.table_starts) - 1):
        value = zero
        for t in range(plan.table_starts[k], plan.table_starts[k + 1]):
            value += vector[plan.left[t]] * vector[plan.right[t]]
        vector[first + k] = value
    B[:], E[:], b[:], mass[:], known[:] = zero, zero, zero, zero, zero
    for p in range(len(plan.powers)):
        value = size = zero
        for t in range(plan.starts[p], plan.starts[p + 1]):
            term = plan.coefficients[t] * vector[plan.sources[t]]
            value, size = value + term, size + abs(term)
        row, power = plan.part_rows[p], plan.powers[p]
        b[row] -= value * vector[plan.endings[p]]
        if power >= 0:
            B[plan.entries[p]] += value * plan.powers_of[phase, power]
            E[plan.entries[p]] += size * abs(plan.powers_of[phase, power])
            if power == 0 and plan.part_columns[p] == row:
                mass[row] = abs(value)
    for start in range(0, len(plan.gains) - d, d):
        slots, units = vector[1 + start :], plan.units[phase, start:]
        for i in range(d):
            known[i] += abs(slots[i]) * units[i]


@cache
def _loop(compiled: bool) -> Callable[..., int]:
    made: Array = jit if compiled else lambda function: function
    solve = made(checked_solve(*map(made, (banded.factor, banded.substitute, banded.times))))
    advance, assemble = made(_advance), made(_assemble)

    def run(
        plan: _Arrays,
        matrix: banded.Band,
        limits: Limits,
        state: Array,
        out: Array,
        counters: tuple[int, int, int, int, int],
    ) -> int:
        row, wait, every, phase, steps = counters
        d, width, vector = len(matrix.places), len(state), plan.vector
        B, E = (
            numpy.empty(len(matrix.rows), state.dtype),
            numpy.empty(len(matrix.rows), state.dtype),
        )
        b, mass, known, later = state[:d].copy(), state[:d].copy(), state[:d].copy(), state.copy()
        slots, unknowns = vector[1 : 1 + width], vector[1 + width - d : 1 + width]
        for done in range(steps):
            h = plan.powers_of[phase, 1]
            for k in range(width - d):
                slots[k] = state[k]
            unknowns[:] = 0 * h
            for start in range(1, 1 + (width // d - 1) * width, width):
                advance(plan, h, vector[start:], vector[start + width : start + 2 * width])
            assemble(plan, phase, B, E, b, mass, known)
            good, u = solve(matrix, B, E, b, mass, known, limits)
            for i in range(d):
                unknowns[i] = u[i]
            advance(plan, h, slots, later)
            for k in range(width):
                good &= abs(later[k]) < limits.infinity
            if not good:
                return done
            if wait == 0:
                for k in range(width):
                    out[row, k] = slots[k]
                row, wait = row + 1, every
            for k in range(width):
                state[k] = later[k]
            wait, phase = wait - 1, (phase + 1) % len(plan.units)
        return steps

    return made(run)


class LoopKernel:
    """It is called as ``kernel.TracedKernel`` is."""

    def __init__(
        self, plan: Plan, sizes: Sequence[Scalar], limits: Limits, bits: int, compiled: bool
    ) -> None:
        self.matrix, self.limits = banded.band(plan.rows, plan.columns, plan.d, bits), limits
        self._run = _loop(compiled)
        starts, left, right = [0], list[int](), list[int]()
        for table in plan.tables:
            starts += [*(len(left) + table.starts[1:]), len(left) + len(table.left)]
            left += table.left.tolist()
            right += table.right.tolist()

        def indices(values: Array) -> Array:
            array = numpy.array(values, banded.INDEX)
            return array if compiled else array.tolist()

        highest = int(plan.orders.max())
        self._arrays = _Arrays(
            gains=plan.gains,
            origins=indices(plan.origins),
            table_starts=indices(starts),
            left=indices(left),
            right=indices(right),
            starts=indices(plan.starts),
            sources=indices(plan.sources),
            coefficients=plan.coefficients(bits),
            part_rows=indices(plan.part_rows),
            part_columns=indices(plan.part_columns),
            endings=indices(plan.endings),
            entries=indices(plan.entries),
            powers=plan.powers,
            powers_of=numpy.array([rounded(h.powers(highest + 1), bits) for h in sizes]),
            units=numpy.array([plan.units(h) for h in rounded(sizes, bits)]),
            vector=zeros(plan.size, bits) + 1,
        )

    def __call__(self, state: Array, out: Array, *counters: int) -> int:
        return self._run(self._arrays, self.matrix, self.limits, state, out, counters)
