r"""
The *shape* of a printed formula: which factors come out, and which terms go together.

A shape is a ``Sum`` of ``Term``, whose factors are names or again sums; ``display`` writes it out.
Terms are collected by powers of the step size, and within a power the shortest of a few
arrangements is taken. To change what is printed, see ``_Shaper._place`` for the order of terms,
``_Shaper.collected`` for the arrangements, and ``length`` for what counts as short. No order is
left to Sage, so all its versions print the same.

EXAMPLES::

    sage: from sage_polarization.algebra.shapes import shape
    sage: x, y = QQ['x, y'].gens()
    sage: shape(x^2/2 - x*y + y^2/2)
    (Term(coefficient=1/2, factors=(((Term(coefficient=1, factors=(('x', 1),)),
                                      Term(coefficient=-1, factors=(('y', 1),))), 2),)),)
"""

import re
from collections.abc import Callable, Hashable
from functools import cache, lru_cache
from itertools import takewhile
from math import prod
from typing import NamedTuple, TypeAlias

from sage.all import QQ, ZZ, gcd, lcm
from sage.rings.fraction_field_element import FractionFieldElement

from ..support.errors import disagreement
from .modular.points import RandomPoint
from .rings import FlatRing, cancel, names_of
from .sparse import degree, from_terms, parts_by, renumbered, terms
from .types import Element, FlatPolynomial, Monomial, Scalar, Terms

# Beyond these sizes a formula is not searched for a shorter form, so that printing stays quick.
_MOST_ARRANGED, _MOST_FACTORED, _HIGHEST_FACTORED_DEGREE, _MOST_FACTORED_NAMES = 250, 1000, 40, 30
_USUAL_STEPS = ("h", "dt")


class Term(NamedTuple):
    """A number times powers of names and of sums. Negative powers make the denominator."""

    coefficient: Scalar
    factors: tuple[tuple["str | Sum", int], ...] = ()


Sum: TypeAlias = tuple[Term, ...]


def shape(value: Element, step: str | None = None, expanded: bool = False) -> Sum:
    """
    Arrange a rational number, or a polynomial or fraction over QQ or QQ(scalars).

    ``step`` names the step size, if the ring does not tell. An ``expanded`` formula keeps its
    terms apart.
    """
    variables, scalars = names_of(value)
    if not value or not variables:
        return (Term(QQ(value)),) if value else ()
    if step is None:  # a ring of points such as x_0 has the step size as its first scalar
        has_step = scalars and (re.search(r"_\d+$", variables[0]) or scalars[0] in _USUAL_STEPS)
        step = scalars[0] if has_step else "epsilon"
    flat = FlatRing(variables, scalars, anonymous=True)
    shaper, (top, bottom) = _Shaper(flat, step, expanded), flat.split(value)
    is_fraction = isinstance(value, FractionFieldElement) and not value.denominator().is_constant()
    formula = _leading_plus((shaper.fraction if is_fraction else shaper.polynomial)(top, bottom))
    # A slip would put a wrong formula into a paper, so compare the two at a random point.
    point = RandomPoint(flat.index)
    if _value(formula, point) != point(value):
        raise disagreement("the printed form of a formula")
    return formula


def _value(formula: Sum, point: RandomPoint) -> Element:
    def base_value(base: str | Sum) -> Element:
        return point.values[base] if isinstance(base, str) else _value(base, point)

    return sum(point(c) * prod(base_value(b) ** e for b, e in factors) for c, factors in formula)


def length(formula: Sum) -> int:
    """Measure a shape: 3 for a fraction, 2 for a name, 1 for a sign, digit or bracket."""
    count = 0
    for c, factors in formula:
        p, q = abs(c.numerator()), c.denominator()
        divided = q != 1 or any(e < 0 for _, e in factors)
        count += 1 + 3 * divided + (p != 1 or not factors) * p.ndigits() + (q != 1) * q.ndigits()
        for base, e in factors:
            count += (abs(e) > 1) + (2 if isinstance(base, str) else 2 + length(base))
    return count


def _divided(F: Terms, number: Scalar, monomial: Monomial) -> Terms:
    if not monomial:
        return {e: c / number for e, c in F.items()}
    result = {}
    for e, c in F.items():
        exponents = dict(e)
        for i, k in monomial:
            exponents[i] = exponents.get(i, 0) - k
        result[tuple(sorted(pair for pair in exponents.items() if pair[1]))] = c / number
    return result


def _common_monomial(F: Terms) -> Monomial:
    """Return the least power of each name, which may be negative."""
    least: dict[int, int] = {}
    count: dict[int, int] = {}
    for monomial in F:
        for i, e in monomial:
            least[i], count[i] = min(e, least.get(i, e)), count.get(i, 0) + 1
    return tuple(sorted((i, e) for i, e in least.items() if e < 0 or count[i] == len(F)))


def _denominator(monomial: Monomial) -> Monomial:
    return tuple(pair for pair in monomial if pair[1] < 0)


def _negated(formula: Sum) -> Sum:
    return tuple(Term(-c, factors) for c, factors in formula)


def _leading_plus(formula: Sum, bracketed: bool = False) -> Sum:
    """Avoid a leading minus: -(a - b) becomes (b - a), and so does a ``bracketed`` -a + b."""
    if not formula or formula[0].coefficient > 0:
        return formula
    (c, factors), *rest = formula
    for k, (base, e) in enumerate(factors):
        if not isinstance(base, str) and e > 0 and e % 2:
            turned = _leading_plus(_negated(base), True)
            if turned[0].coefficient > 0:
                return (Term(-c, (*factors[:k], (turned, e), *factors[k + 1 :])), *rest)
    alike = tuple(takewhile(lambda term: len(term.factors) == len(factors), formula))
    first = formula if len(formula) == 2 else alike
    if bracketed and len(first) <= 4:
        return (*sorted(first, key=lambda term: term.coefficient < 0), *formula[len(first) :])
    return formula


@lru_cache(maxsize=16)
def _ranks(names: tuple[str, ...]) -> list[tuple[int, int]]:
    """Place the points of a variable together, as in x_0 y_1 + x_1 y_0, and other names after."""
    stems = [name[:-2] for name in takewhile(lambda name: name.endswith("_0"), names)]
    d, ranks = len(stems), []
    for v, name in enumerate(names):
        is_point = d and name == f"{stems[v % d]}_{v // d}"
        ranks.append((v % d if is_point else v, v))
    return ranks


class _Shaper:
    """Arranges ``Terms`` in the variables and scalars of ``flat``. Powers may be negative."""

    def __init__(self, flat: FlatRing, step: str, expanded: bool) -> None:
        self.flat, self.names, self.n = flat, flat.variables + flat.scalars, len(flat.variables)
        self.step, self.keeps_terms = flat.index.get(step), expanded
        self.ranks, self.place = _ranks(self.names), cache(self._place)

    def step_power(self, monomial: Monomial) -> int:
        return next((e for i, e in monomial if i == self.step), 0)

    def variables_in(self, monomial: Monomial) -> Monomial:
        return tuple(pair for pair in monomial if pair[0] < self.n)

    def scalars_in(self, monomial: Monomial) -> Monomial:
        return tuple(pair for pair in monomial if pair[0] >= self.n)

    def _place(self, monomial: Monomial) -> tuple[object, ...]:
        """Terms rise by the power of the step size, and then by degree."""
        variables = self.variables_in(monomial)
        ranked = sorted((self.ranks[i], -e) for i, e in variables)
        order = [stem for (stem, _), e in ranked for _ in range(-e)], ranked
        return self.step_power(monomial), degree(variables), order, degree(monomial), monomial

    def ordered(self, F: Terms) -> Terms:
        return {monomial: F[monomial] for monomial in sorted(F, key=self.place)}

    def term(self, c: Scalar, monomial: Monomial) -> Term:
        powers = dict(monomial)
        order = sorted(powers, key=lambda i: (i != self.step, i < self.n, self.ranks[i]))
        return Term(c, tuple((self.names[i], powers[i]) for i in order))

    def fraction(self, top: FlatPolynomial, bottom: FlatPolynomial) -> Sum:
        """Arrange top/bottom. If bottom is h^k Q with no step size h in Q, split by powers of h."""
        above, below = terms(top), terms(bottom)
        powers = parts_by(self.ordered(above), self.step_power).values()
        is_series = len(powers) > 1 and len(parts_by(below, self.step_power)) == 1
        if not is_series or len(above) > _MOST_FACTORED:
            return (self.quotient(above, below),)
        result: list[Term] = []
        for group in powers:
            upper, lower = cancel(from_terms(self.flat.ring, group), bottom)
            if lower.is_constant():
                result += self.polynomial(upper, lower)
            else:
                result.append(self.quotient(terms(upper), terms(lower)))
        return tuple(result)

    def polynomial(self, top: FlatPolynomial, bottom: FlatPolynomial) -> Sum:
        """Arrange a quotient whose denominator has only scalars."""
        number, monomial, rest = self.content(terms(bottom))
        F = self.ordered(_divided(terms(top), number, monomial))
        if len(rest) == 1:
            return self.shortest(F)
        # A denominator such as m1 + m2 stays with the terms that have it.
        parts: dict[Hashable, tuple[Terms, Terms]] = {}
        divisor = from_terms(self.flat.ring, rest)
        for group in parts_by(F, lambda e: (self.step_power(e), self.variables_in(e))).values():
            c, common, primitive = self.content(group)
            above, below = cancel(from_terms(self.flat.ring, primitive), divisor)
            k, _, lower = self.content(terms(below))
            upper = _divided(terms(above), k / c, tuple((i, -e) for i, e in common))
            key = self.step_power(common), tuple(lower.items())
            parts.setdefault(key, ({}, lower))[0].update(upper)
        result: list[Term] = []
        for upper, lower in parts.values():
            result += self.shortest(upper) if len(lower) == 1 else [self.quotient(upper, lower)]
        return tuple(result)

    def quotient(self, top: Terms, bottom: Terms) -> Term:
        (a, upper), (b, lower) = self.product(top), self.product(bottom)
        return Term(a / b, (*upper, *((base, -e) for base, e in lower)))

    def content(self, F: Terms) -> tuple[Scalar, Monomial, Terms]:
        """Write F as number * monomial * G, where G has coprime integers, the first positive."""
        F, monomial = self.ordered(F), _common_monomial(F)
        number = QQ(gcd([c.numerator() for c in F.values()]))
        number *= next(iter(F.values())).sign() / lcm([c.denominator() for c in F.values()])
        return number, monomial, _divided(F, number, monomial)

    def shortest(self, F: Terms) -> Sum:
        """Arrange F by powers of the step size, or in factors if that is shorter."""
        series = self.series(F)
        # A formula without points, such as a modified energy, is a series, and must stay one.
        is_series = not self.names[0].endswith("_0") and any(map(self.step_power, F))
        if self.keeps_terms or is_series or len(series) == 1 or len(F) > _MOST_FACTORED:
            return series
        factored = self.factored(F)
        return series if factored is None else min(series, (factored,), key=length)

    def series(self, F: Terms) -> Sum:
        """Arrange F as (terms without h) + h (...) + h^2 (...) + ..., for the step size h."""
        result: list[Term] = []
        if self.keeps_terms:
            for group in parts_by(F, _denominator).values():
                shared = len(group) > 1 and _denominator(next(iter(group)))
                result += [self.product(group)] if shared else self.expanded(group)
            return tuple(result)
        for group in parts_by(F, self.step_power).values():
            if self.step_power(next(iter(group))):
                result.append(self.product(group))
            else:
                result += self.collected(group, [self.scalars_in, self.variables_in])
        return tuple(result)

    def expanded(self, F: Terms) -> Sum:
        return tuple(self.term(c, monomial) for monomial, c in F.items())

    def collected(self, F: Terms, keys: list[Callable[[Monomial], Hashable]]) -> Sum:
        """Return the shortest of: expanded, grouped by a key or by coefficients, and factored."""
        candidates = [self.expanded(F)]
        if len(F) == 1:
            return candidates[0]
        for key in keys if len(F) <= _MOST_ARRANGED else []:
            if 1 < len(groups := parts_by(F, key).values()) < len(F):
                candidates.append(sum((self.collected(group, []) for group in groups), ()))
        if 1 < len(groups := parts_by(F, lambda e: (degree(e), abs(F[e]))).values()) < len(F):
            candidates.append(sum(map(self.with_one_coefficient, groups), ()))
        number, monomial, _ = self.content(F)
        # Only a denominator that every term has comes out: x^2/2 + x^4/4 stays.
        if monomial or (abs(number) != 1 and len({c.denominator() for c in F.values()}) == 1):
            candidates.append((self.product(F),))
        elif factored := self.factored(F):
            candidates.append((factored,))
        return min(candidates, key=length)

    def with_one_coefficient(self, F: Terms) -> Sum:
        """Write c x - c y as c (x - y). An integer c needs 4 terms: fewer share it by chance."""
        c = next(iter(F.values()))
        if abs(c) == 1 or len(F) < (4 if c in ZZ else 2):
            return self.expanded(F)
        return (Term(c, ((self.expanded(_divided(F, c, ())), 1),)),)

    def product(self, F: Terms) -> Term:
        """Return F as one term: number * monomial * (the rest)."""
        number, monomial, rest = self.content(F)
        c, factors = self.term(number, monomial)
        if len(rest) == 1:
            return Term(c, factors)
        inner = self.series(rest)
        if len(inner) == 1:
            return Term(c * inner[0].coefficient, factors + inner[0].factors)
        together = Term(c, (*factors, (inner, 1)))
        # In a single power of the step size, ``series`` has tried the factors.
        mixed = len(parts_by(rest, self.step_power)) > 1
        factored = self.factored(F) if mixed and not self.keeps_terms else None
        return together if factored is None else min((together,), (factored,), key=length)[0]

    def factored(self, F: Terms) -> Term | None:
        """Return F in irreducible factors, if it has several besides a monomial."""
        if not 3 <= len(F) <= _MOST_FACTORED:
            return None
        number, monomial, rest = self.content(F)
        used = sorted({i for e in rest for i, _ in e})
        if max(map(degree, rest)) > _HIGHEST_FACTORED_DEGREE or len(used) > _MOST_FACTORED_NAMES:
            return None
        # Singular is slow to factor in a ring with many names, even if few of them occur.
        small = FlatRing([self.names[i] for i in used], (), anonymous=True).ring
        found = from_terms(small, renumbered(rest, {i: k for k, i in enumerate(used)})).factor()
        if sum(e for _, e in found) == 1:
            return None
        number, parts = number * QQ(found.unit()), []
        for factor, e in found:
            scale, _, primitive = self.content(renumbered(terms(factor), used))
            number *= scale**e
            parts.append((primitive, int(e)))
        parts.sort(
            key=lambda part: (len(part[0]), [(self.place(e), c) for e, c in part[0].items()])
        )
        c, factors = self.term(number, monomial)
        return Term(c, (*factors, *((self.series(factor), e) for factor, e in parts)))
