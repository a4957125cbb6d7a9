r"""
Random points modulo a prime.

A polynomial that is not zero is almost never zero at such a point, and if it is nonzero there, it
is certainly not the zero polynomial. So one evaluation can often replace an expansion.

EXAMPLES::

    sage: from sage_polarization.algebra.modular.points import RandomPoint
    sage: x, y = QQ['x, y'].gens()
    sage: point = RandomPoint(["x", "y"])
    sage: point((x^2 - y^2)/3) == point(x + y) * point(x - y) / 3
    True
"""

from collections.abc import Iterable
from functools import lru_cache
from random import Random

from sage.all import Integer
from sage.rings.finite_rings.finite_field_prime_modn import FiniteField_prime_modn

from ..rings import value_by_name
from ..types import Element, Ring

PRIME = 2**61 - 1


@lru_cache(maxsize=64)
def prime_field(p: int) -> Ring:
    """Return the field of p elements. ``GF`` would test p with PARI, which crashes in a thread."""
    return FiniteField_prime_modn(Integer(p), check=False)


class RandomPoint:
    """A nonzero value in a prime field for each name; with ``below``, one less than that bound."""

    def __init__(
        self,
        names: Iterable[str],
        field: Ring | None = None,
        random: Random | None = None,
        below: int | None = None,
    ) -> None:
        self.field = prime_field(PRIME) if field is None else field
        self.p = int(self.field.order())
        self.random, self._below = random or Random(0), below or self.p
        self.values = {name: self.field(self.random.randrange(1, self._below)) for name in names}

    def draw(self, count: int) -> list[int]:
        """Return further random numbers, such as the coordinates of a point."""
        return [self.random.randrange(self._below) for _ in range(count)]

    def __call__(self, F: Element) -> Element:
        """Return the value of a rational number, or of a polynomial or fraction in the names."""
        return value_by_name(F, self.values, self.field)
