"""
Where a map of projective space has no value, and which curves a map of the plane contracts.

A point (x_0, ..., x_(n-1)) is (x_0 : ... : x_(n-1) : 1) in projective space. There the map is N+1
homogeneous polynomials without a common factor, and it is *indeterminate* where all of them vanish.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product
from random import Random
from typing import NamedTuple

from sage.all import GF, gcd, prod
from sage.libs.singular.function import lib, singular_function
from sage.libs.singular.option import opt_ctx

from ..algebra.modular.points import RandomPoint
from ..algebra.rings import (
    FlatRing,
    common_denominator,
    free_letter,
    names_of,
    polynomial_ring,
    primitive,
)
from ..algebra.types import Element, FlatPolynomial, Polynomial, Ring
from ..support.threads import require_main_thread
from .expanded import ExpandedMap

_MOST_TERMS = 200  # or twice that in the plane; the time to split a larger set cannot be foreseen
SINGULAR_PRIME = 268_435_399  # Singular factors only modulo primes below 2^29


class Component(NamedTuple):
    """The zeros of homogeneous ``equations``. The sizes are None if the set was not split."""

    equations: Sequence[Polynomial]
    dimension: int | None
    degree: int | None


@cache
def singular(name: str, library: str = "primdec.lib") -> Element:
    lib(library)
    return singular_function(name)


def reduced_basis(equations: Sequence[Polynomial]) -> list[Polynomial]:
    """Return the reduced Groebner basis. Sage's own methods would start a Singular process."""
    with opt_ctx(redSB=True, redTail=True):
        return list(singular("std")(equations[0].parent().ideal(list(equations))))


def projective_ring(flat: FlatRing) -> FlatRing:
    """Add the last homogeneous coordinate, under the first name that is free."""
    return FlatRing([*flat.variables, free_letter("wzuv", flat.index)], flat.scalars)


def forms_of(expanded: ExpandedMap) -> list[FlatPolynomial]:
    """Return the map's N+1 polynomials, in affine coordinates. The denominator is the last."""
    numerators, denominator = common_denominator(expanded.components(), expanded.flat.ring.one())
    return [*numerators, denominator]


def common_zeros(flat: FlatRing, polynomials: Sequence[FlatPolynomial]) -> list[Component]:
    """Make the polynomials homogeneous of one degree. Return the parts of their zeros."""
    require_main_thread("the decomposition of an algebraic set")
    space, is_plane = projective_ring(flat), len(flat.variables) == 2
    lifted, w = space.lift(list(map(space.converted, polynomials))), space.tower.gens()[-1]
    degree = max(F.degree() for F in lifted)
    forms = [F.homogenize(w) * w ** (degree - F.degree()) for F in lifted]
    if sum(F.number_of_terms() for F in polynomials) > (_MOST_TERMS * (2 if is_plane else 1)):
        return [Component(forms, None, None)]
    if is_plane:
        primes = [*_at_infinity(space, forms), *_finite_points(flat, polynomials)]
    else:  # Singular's minAssGTZ crashes in Sage 9.5
        primes = singular("minAssChar")(space.tower.ideal(forms))
    found = [_measured(space, list(equations)) for equations in primes]
    found = [part for part in found if part.dimension is not None and part.dimension >= 0]
    return sorted(found, key=lambda part: (*part[1:], str(part.equations)))


def _factors(flat: FlatRing, F: FlatPolynomial) -> list[FlatPolynomial]:
    """Return the irreducible factors that hold a coordinate."""
    found = [] if F.is_constant() else [G for G, _ in F.factor() if flat.has_variables(G)]
    return list(map(primitive, found))


def _at_infinity(space: FlatRing, forms: Sequence[Polynomial]) -> list[list[Polynomial]]:
    w = space.gen(space.variables[-1])
    common = gcd([space.split(F)[0].coefficient({w: 0}) for F in forms])
    return [space.lift([w, F]) for F in _factors(space, common)]


def _finite_points(flat: FlatRing, polynomials: Sequence[FlatPolynomial]) -> list[list[Polynomial]]:
    """
    Return the equations of each set of conjugate common zeros in the plane.

    Eliminating y from two curves, with u = x + t y for a symbol t, gives the product of
    u - x_i - t y_i over their common points. Each irreducible factor of that is one such set.
    """
    space, wider = projective_ring(flat), FlatRing([*flat.variables, "#t"], flat.scalars, True)
    x, y, t, *scalars = wider.ring.gens()  # x stands for u too

    @cache
    def eliminant(F: FlatPolynomial, G: FlatPolynomial) -> FlatPolynomial:
        return F(x - t * y, y, *scalars).resultant(G(x - t * y, y, *scalars), y)

    sets = set()
    for curves in product(*(_factors(flat, F) for F in polynomials)):
        first, *others = dict.fromkeys(curves)
        common = gcd([eliminant(first, other) for other in others])
        sets |= {F for F in _factors(wider, common) if F.degree(x) > 0}
    found, w = [], space.tower.gens()[-1]
    for F in sets:
        points = wider.renamed(F, [x + t * y])
        equations = [points.coefficient({t: k}) for k in range(points.degree(t) + 1)]
        images = [*space.ring.gens()[:2], 0, *space.ring.gens()[3:]]
        equations = _simplest(space, [G(*images) for G in equations])
        found.append([G.homogenize(w) for G in space.lift(equations)])
    return found


def _simplest(space: FlatRing, equations: list[FlatPolynomial]) -> list[FlatPolynomial]:
    """Return a reduced Groebner basis without denominators, if that is quick."""
    if sum(F.number_of_terms() for F in equations) > _MOST_TERMS:
        return equations
    reduced = reduced_basis(space.lift(equations))
    return [prod(_factors(space, space.split(F)[0]), space.ring.one()) for F in reduced]


def _measured(space: FlatRing, equations: list[Polynomial]) -> Component:
    """The dimension and the degree are those at random scalars."""
    ring = polynomial_ring(GF(SINGULAR_PRIME), space.variables)
    basis = reduced_basis([at_random_scalars(F, ring) for F in equations])
    known = {"attributes": {(ideal := ring.ideal(basis)): {"isSB": 1}}}
    dimension, degree = (int(singular(name)(ideal, **known)) for name in ("dim", "mult"))
    return Component(sorted(equations, key=lambda F: (F.degree(), str(F))), dimension - 1, degree)


def at_random_scalars(F: Polynomial, ring: Ring) -> Element:
    """Return F over the prime field of ``ring``. The values are the same in every call."""
    point = RandomPoint(names_of(F)[1], ring.base_ring(), Random(1))
    return ring({e: point(c) for e, c in F.dict().items()})


def contracted_curves(expanded: ExpandedMap) -> FlatPolynomial:
    """Return a polynomial that vanishes on them: that is the Jacobian of the N+1 polynomials."""
    top, bottom = expanded.jacobian_determinant
    jacobian = top * forms_of(expanded)[-1] ** (len(expanded.flat.variables) + 1)
    factors = _factors(expanded.flat, jacobian // jacobian.gcd(bottom))
    return prod(factors, expanded.flat.ring.one())
