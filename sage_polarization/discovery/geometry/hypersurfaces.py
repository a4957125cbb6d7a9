"""
The hypersurfaces that a map contracts, and those that it sends to infinity.

On projective N-space the map is N+1 polynomials of degree d. The first is the common denominator
L, and their Jacobian determinant is L^(N+1) det DPsi. Both are products of powers of the factors of
det B, of det C with the new point put in, and of the hyperplane at infinity.

Putting the new point into a large factor G of det C is out of reach. Its new factor is then left
*implicit*, as G times powers of the others, which can be evaluated just as well. All exponents are
read off on a random line. If an implicit factor turns out to have unlike parts, the scalars are
given random whole values, with which the smaller parts can be factored out.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce
from math import prod
from typing import NamedTuple

from ...algebra.expansion import Powers
from ...algebra.linear import cramer
from ...algebra.rings import grouped, primitive
from ...algebra.sparse import in_first_variables, lowered, mapped, terms, total
from ...algebra.types import Convert, Element, FlatPolynomial, Monomial, Point, Terms
from ...proofs.solutions import Solutions, proof_work
from ...support.errors import TooLargeError
from ..sampling import Sampler

_MOST_COORDINATES, _MOST_TERMS = 12, 6000
_WORK, _WORK_FOR_ONE = 3_000_000, 300_000  # products of terms: for the determinants; for one G
_WORK_IN_NUMBERS, _TERMS_IN_NUMBERS = 20_000_000, 100_000


class Entangled(TooLargeError):
    def __init__(self) -> None:
        super().__init__("the hypersurfaces that it contracts could not be told apart")


class Hypersurface(NamedTuple):
    """
    K = 0, where K^``multiplicity`` is the product of the ``powers``, which may hold x_n.

    An explicit one is a single irreducible factor. With no powers it is the hyperplane at
    infinity. ``in_jacobian`` and ``in_denominator`` are the exponents of K. One that is
    ``in_numbers`` is known only at the random values that the scalars were given.
    """

    powers: Powers
    multiplicity: int
    is_explicit: bool
    degree: int
    in_jacobian: int
    in_denominator: int
    in_numbers: bool = False


class Evaluator:
    """Evaluates flat polynomials in x_0..x_n, at values of the scalars in a finite field."""

    def __init__(self, sampler: Sampler, scalars: Mapping[str, Element], convert: Convert) -> None:
        count, values = sampler.coordinates + sampler.map.dimension, list(scalars.values())

        @cache
        def with_scalars(F: FlatPolynomial) -> Terms:
            def value(c: Terms) -> Element:
                powers = (
                    prod((values[i] ** k for i, k in e), start=sampler.field(a))
                    for e, a in c.items()
                )
                return convert(total(powers))

            return mapped(in_first_variables(terms(F), count), value)

        self._with_scalars = with_scalars

    def __call__(self, polynomials: Sequence[FlatPolynomial], x: Point) -> list[Element]:
        @cache
        def power(e: Monomial) -> Element:
            return power(lowered(e, e[-1][0])) * x[e[-1][0]] if e else 1

        return [total(c * power(e) for e, c in self._with_scalars(F).items()) for F in polynomials]


class AffineLine:
    """A random line x(t) with its image. It meets the hyperplane at infinity at t = infinity."""

    def __init__(self, sampler: Sampler) -> None:
        self.ring, Psi = sampler.field["t"], sampler.map
        self.x = [self.ring(sampler.draw(2)) for _ in range(sampler.coordinates)]
        points = grouped(self.x, Psi.dimension, Psi.span)
        tops, bottom = cramer(
            [mapped(row, self.ring) for row in sampler.step.system(points)], self.ring
        )
        common = reduce(lambda a, b: a.gcd(b), tops, bottom)
        self.numerators, self.denominator = [top // common for top in tops], bottom // common
        self.new = [top / self.denominator for top in self.numerators]
        self._evaluate = Evaluator(sampler, sampler.values, self.ring)

    def value(self, F: FlatPolynomial) -> Element:
        return self.ring.fraction_field()(self._evaluate([F], [*self.x, *self.new])[0])

    def equation(self, K: Hypersurface) -> Element:
        """Return the polynomial in t whose roots are the points of K, each once."""
        return self.ring(prod(self.value(F) ** e for F, e in K.powers)).radical()


def _factors(
    solutions: Solutions, F: FlatPolynomial, most: int = _MOST_TERMS
) -> list[FlatPolynomial]:
    if (size := F.number_of_terms()) > most:
        raise TooLargeError(f"a factor of its Jacobian has {size:,} terms, too many to factor")
    found = [] if F.is_constant() else [primitive(G) for G, _ in F.factor()]
    return _sorted(G for G in found if solutions.flat.has_variables(G))


def _sorted(factors: Iterable[FlatPolynomial]) -> list[FlatPolynomial]:
    return sorted(factors, key=lambda F: (F.number_of_terms(), F.degree(), str(F)))


def _new_factors(
    solutions: Solutions, G: FlatPolynomial, known: Sequence[FlatPolynomial], work: int, most: int
) -> list[FlatPolynomial]:
    """Put the new point into G, and return the factors that are not known."""
    F = solutions.after([(solutions.fixed(G), 1)], proof_work(work))[0][0]
    for other in map(solutions.fixed, known):
        while not (division := F.quo_rem(other))[1]:
            F = division[0]
    return _factors(solutions, F, most)


def _exact_factors(solutions: Solutions) -> tuple[list[FlatPolynomial], list[FlatPolynomial]]:
    """Return the irreducible factors that are known, and the G that are too large to pull back."""
    C, D = solutions.jacobian(proof_work(_WORK))
    known, implicit = _factors(solutions, D), []
    for G in _factors(solutions, C):
        try:
            known += _new_factors(solutions, G, known, _WORK_FOR_ONE, _MOST_TERMS)
        except TooLargeError:
            implicit.append(G)
    return _sorted(known), implicit


def _exponent(F: Element, K: Element) -> int:
    """Return that of a squarefree K in a quotient of polynomials in t."""
    return int(F.numerator().valuation(K) - F.denominator().valuation(K))


def _solutions(sampler: Sampler) -> Solutions:
    moving = sampler.map.index.names if sampler.map.index else ()
    return Solutions(sampler.map, {x: c for x, c in sampler.fixed.items() if x not in moving})


def with_symbols(
    found: Sequence[Hypersurface], in_numbers: Sampler, given: Sampler
) -> list[Hypersurface]:
    """Write hypersurfaces that were found ``in_numbers`` with symbols, where that is known."""
    fixed, symbolic = _solutions(in_numbers).fixed, _exact_factors(_solutions(given))[0]
    known = {primitive(fixed(F)): F for F in symbolic}
    return [
        K._replace(powers=[(known[K.powers[0][0]], 1)])
        if K.is_explicit and K.powers and K.powers[0][0] in known
        else K._replace(in_numbers=True)
        for K in found
    ]


def hypersurfaces(sampler: Sampler, in_numbers: bool) -> tuple[int, list[Hypersurface]]:
    """
    Return the degree d, and the hypersurfaces. The last is the hyperplane at infinity.

    To work ``in_numbers``, the sampler must have ``fixed`` them.
    """
    Psi, N = sampler.map, sampler.coordinates
    if N > _MOST_COORDINATES:
        raise TooLargeError(f"it has {N} coordinates, and the limit is {_MOST_COORDINATES}")
    known, implicit = _exact_factors(solutions := _solutions(sampler))
    for G in implicit if in_numbers else ():
        known += _new_factors(solutions, G, known, _WORK_IN_NUMBERS, _TERMS_IN_NUMBERS)[:-1]
    line = AffineLine(sampler)
    field, L = line.ring.fraction_field(), line.denominator
    points = grouped([*map(field, line.x), *line.new], Psi.dimension, Psi.span + 1)
    jacobian = field(sampler.step.jacobian_at(points)) * L ** (N + 1)
    degree = int(max(L.degree() + (Psi.span > 1), *(top.degree() for top in line.numerators)))
    on_line = {F: K for F in known if (K := line.value(F).numerator()).degree()}
    found: list[tuple[Powers, int, bool, Element]] = [
        ([(F, 1)], 1, True, K) for F, K in on_line.items()
    ]
    for G in implicit:
        others = ((F, -_exponent(line.value(G), K)) for F, K in on_line.items())
        powers = [(G, 1), *((F, e) for F, e in others if e)]
        rest = field(prod(line.value(F) ** e for F, e in powers)).numerator()
        parts = [(K.monic(), int(e)) for K, e in rest.squarefree_decomposition()]
        if len(parts) > 1:
            raise Entangled
        found += [(powers, e, False, K) for K, e in parts if all(other[-1] != K for other in found)]
    result = [
        Hypersurface(
            powers, e, is_explicit, int(K.degree()), _exponent(jacobian, K), _exponent(field(L), K)
        )
        for powers, e, is_explicit, K in found
    ]
    accounted = sum(K.degree * K.in_jacobian for K in result) == jacobian.numerator().degree()
    if not (accounted and prod((K for *_, K in found), start=line.ring.one()).is_squarefree()):
        raise Entangled
    in_jacobian = (N + 1) * (degree - 1) - jacobian.numerator().degree()  # at infinity
    result = [K for K in result if K.in_jacobian or K.in_denominator]
    return degree, [
        *result,
        Hypersurface([], 1, True, 1, int(in_jacobian), int(degree - L.degree())),
    ]
