"""
What a run in floats keeps of a window x_0..x_n: n+1 slots for each variable.

For a variable of order m, slot k holds the divided difference Delta^k x_0 up to k = m, and
Delta^m x_(k-m) beyond. The last slot is the unknown of a step. Unlike the plain recurrence this
never adds epsilon^m f to x, and no slot has a pole in epsilon even if the extra modes are excited.
"""

from collections.abc import Callable, Sequence

from ..algebra.types import Element, Given, Point


def advanced(slots: Sequence[Element], m: int, epsilon: Element) -> list[Element]:
    """Return one variable's slots a step later. The one that drops out waits in the last."""
    lower = [slots[k] + epsilon * slots[k + 1] for k in range(m)]
    return [*lower, *slots[m + 1 :], slots[m]]


def retreated(slots: Sequence[Element], m: int, epsilon: Element) -> list[Element]:
    """Undo ``advanced``."""
    earlier = [*slots[:m], slots[-1], *slots[m:-1]]
    for k in reversed(range(m)):
        earlier[k] = earlier[k] - epsilon * earlier[k + 1]
    return earlier


class _OnDemand(Sequence[Element]):
    """With mixed orders, the high differences of most variables are never asked for."""

    def __init__(self, coordinate: Callable[[int], Element], length: int) -> None:
        self._coordinate, self._length = coordinate, length

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, i: Given) -> Element:
        return self._coordinate(range(self._length)[i])


class Slots:
    """All divided differences within a window, for ``Polarization``. ``columns[i]`` are slots."""

    def __init__(
        self, columns: Sequence[Sequence[Element]], orders: Sequence[int], epsilon: Element
    ) -> None:
        self._orders, self._epsilon = orders, epsilon
        self._later = [list(columns)]

    def of_variable(self, i: int, order: int, start: int) -> Element:
        m = self._orders[i]
        if order > m:
            values = list(self._later[0][i][m + start : order + start + 1])
            while len(values) > 1:
                values = [(b - a) / self._epsilon for a, b in zip(values, values[1:])]
            return values[0]
        while len(self._later) <= start:
            pairs = zip(self._later[-1], self._orders)
            self._later.append([advanced(slots, m, self._epsilon) for slots, m in pairs])
        return self._later[start][i][order]

    def difference(self, order: int, start: int) -> Point:
        return _OnDemand(lambda i: self.of_variable(i, order, start), len(self._orders))

    def weight(self, j: int) -> None:
        return None
