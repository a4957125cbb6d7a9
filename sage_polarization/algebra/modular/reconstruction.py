r"""
Coprime polynomials over QQ, from the values of their ratios modulo primes.

This is Zippel's sparse interpolation. All variables start fixed at a random point, the *anchor*,
and are then *released* one at a time. A term that is absent at one stage is taken to stay absent,
so the number of samples depends on the terms that occur, and not on all that could.

EXAMPLES::

    sage: from random import Random
    sage: from sage_polarization.algebra.modular.reconstruction import reconstruct
    sage: ratios = lambda p, s: [int((s[0] - 3*s[1]) % p), int((7*s[0]^2 + 10^30) % p)]
    sage: reconstruct(ratios, 2, Random(int(0)))
    [{((1, 1),): 1, ((0, 1),): -1/3}, {(): -1000000000000000000000000000000/3, ((0, 2),): -7/3}]
"""

from collections.abc import Callable, Iterator, Sequence
from math import prod
from random import Random

from sage.all import ZZ

from ...support.errors import TooLargeError
from ..sparse import lists_by_key
from ..types import Element, Monomial, Ring, Scalar, Terms
from .matrices import null_space, random_prime, solve
from .points import prime_field

Ratios = Callable[[int, list[int]], Sequence[int]]  # prime, point -> values, up to a common factor
Support = list[tuple[int, Monomial]]  # the terms that occur, each with its polynomial's number

_MOST_MONOMIALS = 400
_MOST_POINTS, _MOST_PRIMES = 400, 1200
_SPARE_BITS = 24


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


def reconstruct(ratios: Ratios, variables: int, random: Random) -> list[Terms]:
    p = random_prime(random)
    anchor = [random.randrange(p) for _ in range(variables)]
    values = ratios(p, anchor)
    support: Support = [(i, ()) for i, value in enumerate(values) if value]
    residues: list[int] = []
    for k in range(variables):
        support, residues = _release(ratios, support, k, anchor, p, random)

    def modulo(q: int) -> list[int]:
        return _coefficients(ratios, support, variables, [], q, random)

    residues = residues or modulo(p)  # with no variables, nothing was released
    polynomials: list[Terms] = [{} for _ in values]
    for (i, monomial), number in zip(support, rational_numbers(residues, p, modulo, random)):
        polynomials[i][monomial] = number
    return polynomials


def rational_numbers(
    residues: list[int], p: int, modulo: Callable[[int], list[int]], random: Random
) -> list[Scalar]:
    """Return fractions from their residues modulo p, and modulo as many more primes as it takes."""
    modulus = p
    for _ in range(_MOST_PRIMES):
        if numbers := short_fractions(residues, modulus):
            return numbers
        p = random_prime(random)
        residues = [ZZ(a).crt(b, modulus, p) for a, b in zip(residues, modulo(p), strict=True)]
        modulus *= p
    raise TooLargeError("the coefficients of the result are too long; use simpler parameters")


def short_fractions(residues: list[int], modulus: int) -> list[Scalar] | None:
    """Return the fractions with these residues, if they are so short that chance is ruled out."""
    try:
        numbers = [ZZ(r).rational_reconstruction(ZZ(modulus)) for r in residues]
    except (ArithmeticError, ValueError):
        return None
    size = max(abs(n.numerator()) * n.denominator() for n in numbers)
    return numbers if size << _SPARE_BITS < modulus else None


def _coefficients(
    ratios: Ratios, support: Support, free: int, fixed: list[int], p: int, random: Random
) -> list[int]:
    """Return the coefficients, the first being 1, with all but ``free`` variables fixed."""
    parts = lists_by_key(support)
    pivot, union = min(parts, key=lambda i: len(parts[i])), sorted({e for _, e in support})
    if len(union) > _MOST_MONOMIALS:
        raise TooLargeError(
            f"the result has more than {_MOST_MONOMIALS} monomials in the symbols that it depends "
            "on, too many to reconstruct; give parameters values with specialize()"
        )
    place, n = {e: k for k, e in enumerate(union)}, len(union)
    points = [[random.randrange(p) for _ in range(free)] for _ in range(n + len(parts[pivot]) - 1)]
    powers = [[prod(pow(s[i], k, p) for i, k in e) % p for e in union] for s in points]
    values = [ratios(p, s + fixed) for s in points]
    values = [[v * pow(row[pivot], -1, p) % p for v in row] for row in values]

    # The values are P_i / Q, where the pivot Q is the polynomial with the fewest terms. A random
    # combination N of the P_i is coprime to Q, so N = mixed Q determines Q, and that gives the P_i.
    multipliers = [random.randrange(p) for _ in values[0]]
    mixed = [sum(m * v for m, v in zip(multipliers, row)) for row in values]
    rows = [row + [row[place[e]] * q % p for e in parts[pivot]] for row, q in zip(powers, mixed)]
    solution = null_space(rows, p)[0]
    bottom = [(place[e], solution.get(n + k, 0)) for k, e in enumerate(parts[pivot])]
    scales = [sum(row[k] * c for k, c in bottom) % p for row in powers[:n]]
    sides = [[v * scale % p for v in row] for row, scale in zip(values, scales)]
    table = solve(powers[:n], sides, p)
    found = [table[i][place[e]] for i, e in support]
    return [c * pow(found[0], -1, p) % p for c in found]


def _release(
    ratios: Ratios, support: Support, k: int, anchor: list[int], p: int, random: Random
) -> tuple[Support, list[int]]:
    """Return the terms and their coefficients in the variables up to number k."""
    multipliers = [random.randrange(p) for _ in support]
    nodes, samples = list[int](), list[list[int]]()
    mixture = Interpolation(prime_field(p))
    while (quotient := mixture.quotient()) is None:
        if len(nodes) > _MOST_POINTS:
            raise TooLargeError("the result has too high a degree in the parameters to reconstruct")
        nodes.append(t := random.randrange(p))
        samples.append(_coefficients(ratios, support, k, [t, *anchor[k + 1 :]], p, random))
        mixture.add(t, sum(m * c for m, c in zip(multipliers, samples[-1])) % p)
    vandermonde = [[pow(t, e, p) for e in range(len(nodes))] for t in nodes]
    sides = [[c * int(quotient[1](t)) % p for c in row] for t, row in zip(nodes, samples)]
    found = [
        ((i, (*monomial, (k, e)) if e else monomial), c)
        for (i, monomial), coefficients in zip(support, solve(vandermonde, sides, p))
        for e, c in enumerate(coefficients)
        if c
    ]
    return [term for term, _ in found], [c * pow(found[0][1], -1, p) % p for _, c in found]
