"""Rational functions from their values or their series, by Euclid's algorithm."""

from collections.abc import Iterator

from ..types import Element, Ring


def approximants(polynomial: Element, modulus: Element) -> Iterator[tuple[Element, Element]]:
    """Yield ``(top, bottom)`` with top = polynomial * bottom mod ``modulus``; deg(top) falls."""
    a, top, u, bottom = modulus, polynomial, modulus.parent().zero(), modulus.parent().one()
    while top:
        yield top, bottom
        quotient, remainder = a.quo_rem(top)
        a, top, u, bottom = top, remainder, bottom, u - quotient * bottom


class Interpolation:
    """A rational function of one variable over a field, from one value after another."""

    def __init__(self, field: Ring) -> None:
        self._ring = ring = field["t"]
        self._interpolant, self._product = ring.zero(), ring.one()

    def add(self, t: Element, value: Element) -> None:
        self._interpolant += self._product * ((value - self._interpolant(t)) / self._product(t))
        self._product *= self._ring([-t, 1])

    def quotient(self) -> tuple[Element, Element] | None:
        """Return a numerator and a denominator, once one value more than they need confirms it."""
        for top, bottom in approximants(self._interpolant, self._product):
            if top.degree() + bottom.degree() + 1 < self._product.degree():
                return top, bottom
        return None
