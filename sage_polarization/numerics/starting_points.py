"""
The first slots of a run: the differences of the ODE's own solution at the first n points.

A dozen terms of the Taylor series serve a variable if the further ones are negligible. For the
others the solution is followed in substeps. Each variable is judged by its own size, so its start
depends neither on units nor on unrelated variables, and the start is the same at every precision.
"""

from collections.abc import Mapping
from math import factorial

import numpy
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField

from ..algebra.types import Array, Scalar
from ..support.errors import InputError
from ..support.warning import warn_user
from .coefficients import Coefficients
from .initial_data import Jet, listed
from .precision import DOUBLE, finite, rounded, zeros
from .taylor import Taylor

_FEW_TERMS = 300  # up to here it costs nothing to work with more bits than the run
_ENOUGH_TERMS, _ENOUGH_BITS = 12, 36  # far below the error of the scheme
_SUBSTEP_TERMS, _SUBSTEP_BITS = 24, 60
_SUBSTEPS, _SHORT_SUBSTEPS = 400, 100  # a substep is short if it would take more than 400 such
_NEGLIGIBLE = 100  # in bits below the largest variable of a large system


def starting_slots(
    terms: Coefficients, data: Mapping[Jet, Scalar], epsilon: Scalar, bits: int
) -> Array:
    """Return the slots as n+1 rows. The last, which the first step finds, is 0."""
    ode, n = terms.ode, terms.ode.span
    slots = zeros((n + 1, ode.dimension), bits)
    if n > 1:
        with numpy.errstate(all="ignore"):
            found = _Start(terms, data, epsilon, bits).differences()
        slots[:n] = rounded(found.flat, bits).reshape(found.shape)
    slots[0] = rounded((data[0, i] for i in range(ode.dimension)), bits)
    return finite(slots)


def unknowns_of_the_ode(terms: Coefficients, data: Mapping[Jet, Scalar], bits: int) -> Array:
    """Return the highest derivatives at the start, which stand in if the first step fails."""
    try:
        with numpy.errstate(all="ignore"):
            return Taylor(terms, bits)(_jets(terms, data, bits), rounded([1], bits), 1)[0]
    except ZeroDivisionError:
        return zeros(terms.ode.dimension, bits)


def _jets(terms: Coefficients, data: Mapping[Jet, Scalar], bits: int) -> Array:
    jets = zeros((terms.ode.order, terms.ode.dimension), bits)
    jets[tuple(zip(*data))] = finite(rounded(data.values(), bits))
    return jets


def _polynomial(coefficients: Array, t: Array) -> Array:
    value = coefficients[-1]
    for c in coefficients[-2::-1]:
        value = value * t + c
    return value


class _Start:
    """
    The solution is the polynomial of the initial data plus a remainder, which is kept apart.

    Subtracting values of the remainder loses no digits, however short the step is.
    """

    def __init__(
        self, terms: Coefficients, data: Mapping[Jet, Scalar], epsilon: Scalar, bits: int
    ) -> None:
        self.ode = ode = terms.ode
        self.terms, self.epsilon, self.orders = terms, epsilon, numpy.array(ode.orders)
        self.large = len(terms) > _FEW_TERMS
        self.bits = DOUBLE if self.large and bits == DOUBLE else bits + 48 + 3 * ode.span
        self.tail = min(ode.span, 30) + 2  # a series may have gaps this long
        self.length = _SUBSTEP_TERMS + self.tail
        self.taylor = Taylor(terms, self.bits)
        self.data = _jets(terms, data, self.bits)
        self.lost = numpy.zeros(ode.dimension, bool)

    def number(self, value: Scalar) -> Array:
        return rounded([value], self.bits)

    def differences(self) -> Array:
        n, step = self.ode.span, self.number(self.epsilon)
        try:
            first = self.taylor(self.data, step * (n - 1), self.length)
        except ZeroDivisionError:
            raise InputError(
                "the equation cannot be solved for its highest derivatives at the initial data: a "
                "denominator or the mass matrix is singular there. Start at another point."
            ) from None
        values, sizes = self.at_the_points(first[:_ENOUGH_TERMS]), abs(first)
        hard = ~(sizes[_ENOUGH_TERMS:].sum(0) * 2**_ENOUGH_BITS <= sizes.sum(0))
        hard |= (sizes[_ENOUGH_TERMS:] == numpy.inf).any(0)
        if hard.any():
            values[:, hard] = self.remainders(first)[:, hard]
            self.lost &= hard
        if self.lost.any():
            values[:, self.lost] = self.rough_remainders(first)[:, self.lost]
        slots = zeros(values.shape, self.bits)
        for k in range(min(n, self.ode.order + 1)):
            slots[k:, self.orders >= k] = values[:, self.orders >= k]
            values = (values[1:] - values[:-1]) / step
        powers = QQ["t"].gen().powers(self.ode.order)
        for k in range(self.ode.order):
            # powers[j] is the k-th difference of t^j, as a function of where it starts.
            for j in range(k, self.ode.order):
                slots[k] += self.data[j] * self.number(powers[j][0] / factorial(j))
            powers = [(p(p.parent().gen() + self.epsilon) - p) / self.epsilon for p in powers]
        return slots

    def moved(self, jets: Array, t: Scalar, top: Array = None, h: Scalar = 1) -> Array:
        """Return the jets at time t, if the highest derivatives have the series ``top`` in t/h."""
        result, time = zeros(jets.shape, self.bits), self.number(t)
        for m in set(self.ode.orders):
            chosen = self.orders == m
            series = None if top is None else top[:, chosen]
            for a in reversed(range(m)):
                if series is None:
                    series = jets[a : a + 1, chosen]
                else:
                    counts = rounded(range(1, len(series) + 1), self.bits)[:, None]
                    series = numpy.vstack([jets[a, chosen], series * self.number(h) / counts])
                result[a, chosen] = _polynomial(series, time / self.number(h))
        return result

    def at_the_points(self, series: Array) -> Array:
        """Return the remainder at the n points, from one series that spans them."""
        nothing, n, step = zeros(self.data.shape, self.bits), self.ode.span, self.epsilon
        return numpy.array(
            [self.moved(nothing, j * step, series, (n - 1) * step)[0] for j in range(n)]
        )

    def remainders(self, series: Array) -> Array:
        """Return the remainder at the n points by substeps, for the variables that are not lost."""
        n, epsilon = self.ode.span, self.epsilon
        whole = h = (n - 1) * epsilon
        values, jets = zeros((n, self.ode.dimension), self.bits), zeros(self.data.shape, self.bits)
        t, short = QQ(0), 0
        while True:
            reach = numpy.where(self.lost, numpy.inf, self.reach(series))
            slow = reach * abs(float(h / whole)) < 1 / _SUBSTEPS
            short += bool(slow.any())
            if short > _SHORT_SUBSTEPS and slow.any():
                self.give_up(slow)
                reach[self.lost] = numpy.inf
            if self.lost.all():
                return values
            part = QQ(RealField(8)(min(max(reach.min(), 2.0**-16), 4)).exact_rational())
            if reach.min() >= 2.0**-16:  # or else the series may have overflowed
                end = min(t + part * h, whole, key=abs)
                for j in range((t / epsilon).floor() + 1, (end / epsilon).floor() + 1):
                    values[j] = self.moved(jets, j * epsilon - t, series, h)[0]
                if end == whole:
                    return values
                jets, t = self.moved(jets, end - t, series, h), end
            h = RealField(30)(part * h).exact_rational()
            point = numpy.where(self.lost, self.data, self.moved(self.data, t) + jets)
            try:
                series = self.taylor(point, self.number(h), self.length)
            except ZeroDivisionError:
                self.give_up(~self.lost)

    def reach(self, series: Array) -> Array:
        """Return for each variable the multiple of h up to which its last terms are negligible."""
        if series.dtype == float:
            sizes = numpy.log2(abs(series))
        else:
            sizes = numpy.array([float(abs(c).n(24).log2()) for c in series.flat])
            sizes = sizes.reshape(series.shape)
        head = self.length - self.tail
        # A variable that a disturbance has only just reached follows from those before it.
        silent = (series[: head // 2] == 0).all(0)
        if self.large and not self.lost.all():
            sizes[0] = numpy.fmax(sizes[0], sizes[0, ~self.lost].max() - _NEGLIGIBLE)
        gaps = numpy.arange(head, 0, -1)[:, None]
        least = numpy.full(self.ode.dimension, numpy.inf)
        for k, last in enumerate(sizes[head:]):
            allowed = numpy.fmax.reduce((sizes[:head] - last - _SUBSTEP_BITS) / (gaps + k))
            least = numpy.fmin(least, allowed)
        least[silent] = numpy.inf
        return numpy.where((sizes < numpy.inf).all(0), 2.0**least, 0)

    def give_up(self, variables: Array) -> None:
        """Give up on some variables, and on all whose equations hold them."""
        d = self.ode.dimension
        users: list[list[int]] = [[] for _ in range(d)]
        for i, P in enumerate(self.ode.P):
            for j in {v % d for e in P for v, _ in e}:
                users[j].append(i)
        waiting = numpy.nonzero(variables)[0].tolist()
        while waiting:
            if not self.lost[j := waiting.pop()]:
                self.lost[j] = True
                waiting += users[j]

    def rough_remainders(self, series: Array) -> Array:
        """Use two terms where the next two are smaller, which keeps the accuracy, and else none."""
        names = [name for name, lost in zip(self.ode.variables, self.lost) if lost]
        warn_user(
            f"the step is too long to follow the solution to the first {self.ode.span} points, as "
            f"it is stiff or meets a pole, so the start of {listed(names)} is rough. Take a "
            "shorter step; a scheme of span 1 needs no start."
        )
        usable = abs(series[2:4]).sum(0) <= abs(series[:2]).sum(0)
        return self.at_the_points(numpy.where(usable, series[:2], self.number(0)))
