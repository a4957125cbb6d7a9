"""The steps of a large system in doubles, by NumPy and LAPACK."""

from collections.abc import Callable, Sequence

import numpy
from scipy.sparse import csr_matrix

from ...algebra.types import Array, Scalar
from ..precision import DOUBLE, rounded
from ..solvers.lapack import Dense, matrix_for
from ..solvers.refinement import Limits, checked_solve
from .plan import Plan

Linear = Callable[[Array], Array]


def _linear(rows: Array, sources: Array, values: Array, count: int) -> Linear:
    """Return a linear function of the vector in its fastest form: constant, dense or sparse."""
    if not sources.any():
        constant = numpy.bincount(rows, values, count).astype(float)
        return lambda vector: constant.copy()
    matrix = csr_matrix((values, (rows, sources)), shape=(count, sources.max() + 1))
    used, end = numpy.unique(sources), matrix.shape[1]
    if count * len(used) > 4 * len(values) + 20_000:
        return lambda vector: matrix @ vector[:end]
    dense = matrix[:, used].T.toarray(order="C")
    return lambda vector: vector[used].dot(dense)


def _dense_entries(places: Array, sources: Array, values: Array, d: int) -> Linear:
    """
    As ``_linear``, for the entries of a dense matrix, by columns.

    D u^2 scales the columns of a constant matrix and u Du its rows, which needs no index arrays.
    """
    rest = sources != 0
    constant = numpy.bincount(places[~rest], values[~rest], d * d).reshape(d, d)
    scaled = []
    for lines, shape in ((places // d, (d, 1)), (places % d, (1, d))):
        counts = csr_matrix((rest * 1, (lines, sources)), shape=(d, sources.max() + 1))
        commonest = numpy.asarray(counts.argmax(1)).ravel()
        chosen = rest & (sources == commonest[lines])
        if 2 * chosen.sum() > max(d * d, rest.sum() / 2):
            matrix = numpy.bincount(places[chosen], values[chosen], d * d).reshape(d, d)
            scaled.append((matrix, commonest.reshape(shape)))
            rest &= ~chosen
    if not scaled:
        return _linear(places, sources, values, d * d)
    targets, rows = numpy.unique(places[rest], return_inverse=True)
    others = _linear(rows, sources[rest], values[rest], len(targets))

    def entries(vector: Array) -> Array:
        result: Array = constant
        for matrix, factors in scaled:
            product = matrix * vector[factors]
            result = numpy.add(product, result, out=product)
        result = result.ravel()
        if len(targets):
            result[targets] += others(vector)
        return result

    return entries


class ArrayKernel:
    """It is called as ``kernel.TracedKernel`` is."""

    def __init__(self, plan: Plan, sizes: Sequence[Scalar], limits: Limits) -> None:
        self._plan, self._sizes, self._limits = plan, rounded(sizes, DOUBLE), limits
        self._matrix = matrix = matrix_for(plan.rows, plan.columns, plan.d)
        self._solve = checked_solve(
            type(matrix).factor, type(matrix).substitute, type(matrix).times
        )
        self._vector = numpy.ones(plan.size)
        self._windows = self._vector[1 : 1 + (plan.n + 1) * plan.width].reshape(plan.n + 1, -1)
        self._last = self._windows[0, -plan.d :]
        self._gains = plan.gains.astype(float)
        self._factors = [numpy.where(plan.gains, h, 1) for h in self._sizes]
        self._units = [plan.units(h).reshape(-1, plan.d) for h in self._sizes]
        self._ones = numpy.ones(plan.n + 1)

        part = numpy.repeat(numpy.arange(len(plan.powers)), numpy.diff(plan.starts))
        rows, powers, values = plan.part_rows[part], plan.powers[part], plan.coefficients(DOUBLE)
        positions, on_diagonal = (
            matrix.positions[plan.entries[part]],
            rows == plan.part_columns[part],
        )

        def linear(chosen: Array, targets: Array, count: int, factors: Array = values) -> Linear:
            return _linear(targets[chosen], plan.sources[chosen], factors[chosen], count)

        def entries(chosen: Array) -> Linear:
            if isinstance(matrix, Dense) and plan.sources[chosen].any():
                given = positions[chosen], plan.sources[chosen], values[chosen]
                return _dense_entries(*given, plan.d)
            return linear(chosen, positions, matrix.size)

        self._rest, self._top = linear(powers < 0, rows, plan.d), entries(powers == 0)
        constant = not plan.sources[powers == 0].any()
        self._mass, self._lower = self._top(self._vector) if constant else None, []
        for power in sorted(set(plan.powers.tolist()) - {-1, 0}):
            endings, chosen = numpy.zeros(plan.d, int), plan.powers == power
            endings[plan.part_columns[chosen]] = plan.endings[chosen]
            self._lower.append((power, entries(powers == power), endings))
        # Only on the diagonal are the terms of an entry bounded one by one.
        self._diagonal = matrix.positions[plan.rows == plan.columns]
        self._present = plan.rows[plan.rows == plan.columns]
        self._bounds = [
            linear(on_diagonal & (powers >= 0), rows, plan.d, abs(values * h ** abs(powers)))
            for h in self._sizes
        ]

    def _unknowns(self, state: Array, phase: int) -> tuple[bool, Array]:
        plan, vector, windows, h = self._plan, self._vector, self._windows, self._sizes[phase]
        windows[0] = state
        self._last[:] = 0
        for j in range(plan.n):
            windows[j + 1] = self._advanced(windows[j], phase)
        start = 1 + windows.size
        for starts, left, right in plan.tables:
            products = vector[left] * vector[right]
            numpy.add.reduceat(products, starts, out=vector[start : start + len(starts)])
            start += len(starts)
        B = top = self._top(vector) if self._mass is None else self._mass
        b, mass = -self._rest(vector), numpy.zeros(plan.d)
        for power, entries, endings in self._lower:
            A = entries(vector)
            b -= self._matrix.times(A, vector[endings])
            A *= h**power
            B = numpy.add(A, B, out=A)
        E, sizes = abs(B), abs(vector)
        E[self._diagonal] = self._bounds[phase](sizes)[self._present]
        mass[self._present] = abs(top[self._diagonal])
        known = self._ones.dot(sizes[1 : 1 + plan.width].reshape(-1, plan.d) * self._units[phase])
        return self._solve(self._matrix, B, E, b, mass, known, self._limits)

    def _advanced(self, slots: Array, phase: int) -> Array:
        return slots * self._gains + slots[self._plan.origins] * self._factors[phase]

    def __call__(
        self, state: Array, out: Array, row: int, wait: int, every: int, phase: int, steps: int
    ) -> int:
        for done in range(steps):
            good, u = self._unknowns(state, phase)
            slots = self._windows[0]
            self._last[:] = u
            later = self._advanced(slots, phase)
            if not (good and numpy.count_nonzero(numpy.isfinite(later)) == len(later)):
                return done
            if wait == 0:
                out[row], row, wait = slots, row + 1, every
            state[:], wait, phase = later, wait - 1, (phase + 1) % len(self._sizes)
        return steps
