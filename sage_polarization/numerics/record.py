"""The numbers that a run keeps, and what can be worked out from them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import factorial
from typing import NamedTuple

import numpy
from sage.arith.misc import falling_factorial
from sage.rings.rational_field import QQ

from ..algebra.sparse import evaluate, mapped, total
from ..algebra.types import Array, Data, Scalar, Terms
from ..display.letters import Math, derivative
from ..ode.equation import Equation
from ..ode.plain_data import restored, saved
from ..polarization.discretization import Discretization
from ..support.errors import InputError
from .initial_data import Jet
from .precision import DOUBLE, rounded
from .slots import Slots, retreated

_BLOCK = 1 << 14  # rows evaluated at once, which bounds the size of temporary arrays


@dataclass(frozen=True, eq=False)
class Record:
    """
    ``slots[row, k, i]`` is slot k of variable i at a kept point; see ``slots``.

    With ``open_end`` no step follows the last point, whose last slot is left from the step before.
    ``values`` are those that the parameters were given.
    """

    scheme: Discretization
    epsilon: Scalar
    every: int
    bits: int
    slots: Array
    open_end: bool
    accuracy: int = 2
    values: Mapping[str, Scalar] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.slots)

    def scalar(self, exact: Scalar) -> Array:
        """Round a number, into an array so that NumPy does the arithmetic and not Sage."""
        return rounded([exact], self.bits)

    def times(self) -> Array:
        count = numpy.arange(len(self), dtype=self.slots.dtype)
        return count * self.scalar(self.every * self.epsilon)

    def derivative(self, jet: Jet, rows: slice = slice(None)) -> Array:
        """Estimate a derivative from the polynomial through each point and the next few."""
        (order, i), ode = jet, self.scheme.ode
        if order > ode.span:
            raise InputError(f"there are estimates of derivatives up to order {ode.span}")
        if order == 0:
            return self.slots[rows, 0, i].copy()
        if self.accuracy > 2 and (f := ode.right_sides[i]) is not None:
            return self._polynomial(f, rows) + numpy.zeros_like(self.slots[rows, 0, i])
        window = Slots([self.slots[rows, :, i].T], [ode.orders[i]], self.scalar(self.epsilon))
        # Newton's formula: x(t) is the sum of u_k t (t - epsilon) ... (t - (k-1) epsilon) / k!.
        t, parts = QQ["t"].gen(), []
        for k in range(order, min(max(ode.orders[i], order + 1), ode.span) + 1):
            weight = falling_factorial(t, k)[order] * factorial(order) / factorial(k)
            factor = self.scalar(weight * self.epsilon ** (k - order))
            parts.append(window.of_variable(0, k, 0) * factor)
        return total(parts)

    def derivatives(self, order: int) -> Array:
        variables = range(self.scheme.ode.dimension)
        return numpy.column_stack([self.derivative((order, i)) for i in variables])

    def conserved_quantity(self) -> Array:
        H, orders, step = self.scheme.require_H(), self.scheme.ode.orders, self.scalar(self.epsilon)

        def on(columns: Array) -> Array:
            return H.in_differences(Slots(columns, orders, step), self.epsilon, self.scalar)

        values = self._by_blocks(lambda rows: on(self.slots[rows].T))
        if self.open_end:
            values[-1:] = on([retreated(u, m, step) for u, m in zip(self.slots[-1:].T, orders)])
        return values

    def energy(self) -> Array:
        E = self.scheme.require_H().energy
        return self._by_blocks(lambda rows: self._polynomial(E, rows))

    def _polynomial(self, F: Terms, rows: slice) -> Array:
        d, used = self.scheme.ode.dimension, {v for monomial in F for v, _ in monomial}
        jets: Array = {v: self.derivative(divmod(v, d), rows) for v in used}
        return evaluate(mapped(F, self.scalar), jets)

    def _by_blocks(self, function: Callable[[slice], Array]) -> Array:
        values = numpy.empty(len(self), self.slots.dtype)
        for start in range(0, len(self), _BLOCK):
            rows = slice(start, start + _BLOCK)
            values[rows] = function(rows)
        return values

    def saved(self) -> tuple[Data, ...]:
        """Return the arguments of ``restored_record``."""
        if self.bits == DOUBLE:
            numbers: Data = self.slots.astype("<f8").tobytes()
        else:
            numbers = [str(c.exact_rational()) for c in self.slots.flat]
        run = str(self.epsilon), self.every, self.bits, numbers, self.open_end, self.accuracy
        return saved(self.scheme.ode), *run, mapped(self.values, str)


class Observable(NamedTuple):
    """A quantity with a value at each point of a run, which is made of some ``jets``."""

    name: Math
    on: Callable[[Record], Array]
    jets: tuple[Jet, ...]


def coordinate(ode: Equation, jet: Jet) -> Observable:
    name = derivative(ode.variables[jet[1]], jet[0])
    return Observable(name, lambda record: record.derivative(jet), (jet,))


def restored_record(
    data: Data,
    epsilon: str,
    every: int,
    bits: int,
    numbers: Data,
    open_end: bool,
    accuracy: int = 2,
    values: Mapping[str, str] | None = None,
) -> Record:
    ode = restored(data)
    slots = numpy.frombuffer(numbers, "<f8") if bits == DOUBLE else rounded(map(QQ, numbers), bits)
    slots = slots.reshape(-1, ode.span + 1, ode.dimension)
    known = mapped(values or {}, QQ)
    return Record(Discretization(ode), QQ(epsilon), every, bits, slots, open_end, accuracy, known)
