"""The arithmetic of the independent check: Python's integers modulo a prime."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache
from math import prod
from numbers import Integral
from random import Random

from sage.all import Integer, Polynomial, Rational
from sage.rings.finite_rings.integer_mod import IntegerMod_abstract
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.multi_polynomial_libsingular import MPolynomial_libsingular

from ..algebra.types import Element
from ..support.errors import disagreement

PRIME = 2_066_035_336_255_469_833

Points = Sequence[Sequence[int]]

_power = lru_cache(maxsize=1 << 10)(pow)


class Numbers(dict[str, int]):
    """A value for every name, at random unless it is set, and the values of formulas there."""

    def __init__(self, p: int = PRIME, values: Mapping[str, int] | None = None) -> None:
        super().__init__(values or {})
        self.p = p

    def __missing__(self, name: str) -> int:
        return self.setdefault(name, Random(name).randrange(1, 10**9))

    def over(self, top: int, bottom: int) -> int:
        if bottom % self.p == 0:
            raise ZeroDivisionError
        return top if bottom == 1 else top * _power(bottom, -1, self.p) % self.p

    def has_value(self, F: Element) -> bool:
        """Whether ``of`` applies. It does not to floats, algebraic numbers or multiples of 1/p."""
        if isinstance(F, Integral):
            return True
        if isinstance(F, Rational | Fraction):
            return (F.denominator() if isinstance(F, Rational) else F.denominator) % self.p != 0
        if isinstance(F, FractionFieldElement):
            parts = F.numerator(), F.denominator()
            return all(map(self.has_value, parts)) and self.of(parts[1]) != 0
        if isinstance(F, Polynomial | MPolynomial):
            return all(map(self.has_value, F.coefficients()))
        return isinstance(F, IntegerMod_abstract) and F.modulus() == self.p

    def of(self, F: Element) -> int:
        """Return the value of an exact number, polynomial or fraction."""
        if isinstance(F, int | Integer | Rational):
            return int(F % self.p)
        if isinstance(F, Integral | Fraction):
            return self.over(int(F.numerator) % self.p, int(F.denominator))
        if isinstance(F, FractionFieldElement):
            return self.over(self.of(F.numerator()), self.of(F.denominator()))
        if not isinstance(F, Polynomial | MPolynomial):
            if isinstance(F, IntegerMod_abstract) and F.modulus() == self.p:
                return int(F)
            raise TypeError(f"{F!r} has no value modulo {self.p}")
        names = F.parent().variable_names()
        if isinstance(F, Polynomial):
            return sum(self.of(c) * self[names[0]] ** e for e, c in F.dict().items()) % self.p
        if isinstance(F, MPolynomial_libsingular) and F.number_of_terms() > 20:
            # Singular is far quicker than a loop, and drops the terms with a 0 quicker still.
            ring = F.parent()
            if zeros := {ring.gen(i): 0 for i, name in enumerate(names) if self.get(name) == 0}:
                F = ring(F.subs(zeros))
            used = ring.gens() if len(names) < 30 else F.variables()  # that reads every term
            point = [x - self[str(x)] for x in used]
            return self.of((F.reduce(point) if point else F).constant_coefficient())
        products = (
            self.of(c) * prod(self[names[i]] ** k for i, k in e.sparse_iter())
            for e, c in F.dict().items()
        )
        return sum(products) % self.p

    def of_tree(self, tree: Element, other: Callable[[Element], int]) -> int:
        """Return the value of a parsed formula. ``other`` evaluates the parts that are no trees."""
        if not hasattr(tree, "parts"):
            return other(tree)
        values = [self.of_tree(part, other) for part in tree.parts]
        match tree.kind:
            case "name":
                return self[tree.value]
            case "derivative":
                return self[tree.value[0] + "'" * tree.value[1]]
            case "sum":
                return sum(values) % self.p
            case "product":
                return prod(values) % self.p
            case "negative":
                return -values[0] % self.p
            case "equation":
                return (values[0] - values[1]) % self.p
            case "reciprocal":
                return self.over(1, values[0])
            case "power":  # the exponent is a small integer
                return pow(values[0], min(values[1], values[1] - self.p, key=abs), self.p)
        return self.of(tree.value)


def eliminated(rows: Points, p: int) -> tuple[int, list[int]]:
    """Return the determinant of A and, unless it is 0, the solution of A x = b. Rows are [A b]."""
    work, determinant = [[c % p for c in row] for row in rows], 1
    for k in range(len(work)):
        i = next((i for i in range(k, len(work)) if work[i][k]), None)
        if i is None:
            return 0, []
        work[k], work[i] = work[i], work[k]
        determinant = determinant * work[k][k] * (1 if i == k else -1) % p
        reciprocal = pow(work[k][k], -1, p)
        pivot_row = [c * reciprocal % p for c in work[k]]
        work = [[(a - r[k] * b) % p for a, b in zip(r, pivot_row)] if r[k] else r for r in work]
        work[k] = pivot_row
    return determinant, [row[-1] for row in work]


def require(agrees: bool, what: str) -> None:
    if not agrees:
        raise disagreement(what)


@contextmanager
def defined(what: str) -> Iterator[None]:
    """At a random point, only a wrong formula divides by zero."""
    try:
        yield
    except ZeroDivisionError:
        raise disagreement(what) from None
