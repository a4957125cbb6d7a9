"""
Finding a singular constant skew K with f = K grad U, and its Casimirs.

The image of K holds the span V of the values of f. Along that image K has an inverse N, and N f is
a gradient, which is a linear condition on N. So the image is tried as V, and then as V with some
of the directions that the conditions within V allow.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement, islice
from math import prod

from ..algebra.linear import Echelon, Row, inverse
from ..algebra.sparse import dot, from_terms, gradient, rows_of, scaled, summed, terms, total
from ..algebra.types import Entries, Monomial, Polynomial, Ring, Terms
from .lagrangian import FOUND, Structure
from .multiplier import NONE, UNFINISHED, invertible_member, solve_conditions

_MOST_WORK = 2_000_000  # entries of the conditions
_MOST_IMAGES, _MOST_TIDIED = 20, 200

Slopes = list[list[Terms]]  # [i][k] is the derivative of coordinate k of f along direction i


def casimirs(K: Entries, d: int, field: Ring) -> list[Terms]:
    kernel = Echelon(rows_of(K, d)).kernel(d, field.one())
    return [{((j, 1),): c / form[min(form)] for j, c in form.items()} for form in kernel]


def find_singular_structure(f: Sequence[Terms], ring: Ring) -> Structure | str:
    """Return K and U for a vector field in the variables of ``ring``, or why there are none."""
    d, field, partials = len(f), ring.base_ring(), list(map(gradient, f))
    if not any(f) or summed(partials[i].get(i, {}) for i in range(d)):  # K grad U has no divergence
        return NONE
    if d * d * sum(map(len, f)) > _MOST_WORK:
        return UNFINISHED
    values: dict[Monomial, Row] = {}
    for i, component in enumerate(f):
        for monomial, c in component.items():
            values.setdefault(monomial, {})[i] = c
    V = _reduced_basis(list(values.values()), d, field)
    for image in islice(_images(V, partials, field), _MOST_IMAGES):
        if (basis := _multipliers(_slopes(image, image, partials), field)) is None:
            return UNFINISHED
        if K := invertible_member(basis, len(image), field):
            structure = _structure(f, image, K, ring)
            return structure if structure.vector_field(1, d) == list(f) else UNFINISHED
    return NONE


def _reduced_basis(vectors: Sequence[Row], d: int, field: Ring) -> dict[int, Row]:
    """Return a basis of a span, each vector under a place where it is 1 and the others are 0."""
    span = Echelon(vectors)
    basis = {place: {place: field.one()} for place in sorted(span.rows)}
    for form in span.kernel(d, field.one()):
        free = max(form)
        for place in form.keys() - {free}:
            basis[place][free] = -form[place]
    return basis


def _slopes(
    directions: dict[int, Row], basis: dict[int, Row], partials: list[dict[int, Terms]]
) -> Slopes:
    def along(direction: Row, k: int) -> Terms:
        return summed(scaled(partials[k].get(j, {}), c) for j, c in direction.items())

    return [[along(direction, k) for k in basis] for direction in directions.values()]


def _add(
    rows: dict[tuple[int, int, Monomial], Row], pair: tuple[int, int], j: int, F: Terms
) -> None:
    """Add unknown number j, times F, to the identity of a pair of directions."""
    for monomial, c in F.items():
        row = rows.setdefault((*pair, monomial), {})
        row[j] = row.get(j, 0) + c


def _multipliers(slopes: Slopes, field: Ring) -> list[Entries] | None:
    """Return a basis of the skew N for which N f is a gradient along these directions."""
    size, rows = len(slopes), dict[tuple[int, int, Monomial], Row]()
    places = list(combinations(range(size), 2))
    for unknown, (a, b) in enumerate(places):
        for i, k, sign in ((a, b, 1), (b, a, -1)):
            for j in set(range(size)) - {i}:
                slope = scaled(slopes[j][k], sign if i < j else -sign)
                _add(rows, (min(i, j), max(i, j)), unknown, slope)
    if (solutions := solve_conditions(rows.values(), len(places), field)) is None:
        return None
    uppers = [{places[k]: c for k, c in solution.items()} for solution in solutions]
    return [upper | {(j, i): -c for (i, j), c in upper.items()} for upper in uppers]


def _images(
    V: dict[int, Row], partials: list[dict[int, Terms]], field: Ring
) -> Iterator[dict[int, Row]]:
    """Yield spaces of even dimension that may be the image of a singular K, smallest first."""
    d, r = len(partials), len(V)
    if r % 2 == 0 and r < d:
        yield V
    if r + 2 - r % 2 >= d:
        return
    # A further direction w needs numbers n_k with sum_k N_ik d_w f_k = sum_k n_k d_i f_k.
    within = _slopes(V, V, partials)
    others = {j: {j: field.one()} for j in range(d) if j not in V}
    across, places = _slopes(others, V, partials), list(others)
    rows: dict[tuple[int, int, Monomial], Row] = {}
    for weight, N in enumerate(_multipliers(within, field) or [], 1):
        for (i, k), entry in N.items():
            for j, slopes in enumerate(across):
                _add(rows, (i, i), r + j, scaled(slopes[k], weight**2 * entry))
    for i, slopes in enumerate(within):
        for k, slope in enumerate(slopes):
            _add(rows, (i, i), k, scaled(slope, -1))
    solutions = solve_conditions(rows.values(), d, field) or []
    allowed = [w for s in solutions if (w := {places[j - r]: c for j, c in s.items() if j >= r})]
    for count in range(2 - r % 2, min(d - r, len(allowed) + 1), 2):
        for chosen in combinations(allowed, count):
            yield _reduced_basis([*V.values(), *chosen], d, field)


def _structure(f: Sequence[Terms], image: dict[int, Row], inner: Entries, ring: Ring) -> Structure:
    """``inner`` is K in the basis of the image. U is integrated along the image."""
    x, field, places, vectors = ring.gens(), ring.base_ring(), list(image), list(image.values())
    K: dict[tuple[int, int], Polynomial] = {}
    for (a, b), entry in inner.items():
        for i, left in vectors[a].items():
            for j, right in vectors[b].items():
                K[i, j] = K.get((i, j), 0) + left * entry * right
    K = {place: entry for place, entry in K.items() if entry}
    N = inverse(inner, len(image), field.one()) or {}
    pairing = total(c * x[places[i]] * from_terms(ring, f[places[k]]) for (i, k), c in N.items())
    # In coordinates along the image and across it, the pairing is each term of U times its degree.
    shear = [
        0 if j in image else dot([v.get(j, 0) for v in vectors], [x[i] for i in places])
        for j in range(len(x))
    ]
    adapted = terms(ring(pairing(*(c + s for c, s in zip(x, shear)))))
    integral = {m: c / sum(e for i, e in m if i in image) for m, c in adapted.items()}
    U = ring(from_terms(ring, integral)(*(c - s for c, s in zip(x, shear))))
    forms = [from_terms(ring, form) for form in casimirs(K, len(x), field)]
    return Structure(K, terms(_tidied(U, forms)), FOUND)


def _tidied(U: Polynomial, forms: list[Polynomial]) -> Polynomial:
    """Any function of the Casimirs may be added to U, so add those that shorten it."""
    products = (c for k in (3, 2, 1) for c in combinations_with_replacement(forms, k))
    for factors in islice(products, _MOST_TIDIED):
        power = prod(factors, start=U.parent().one())
        ratios = [U.monomial_coefficient(m) / c for c, m in power]
        commonest = max(ratios[:_MOST_TIDIED], key=ratios.count)
        U = min(U, U - commonest * power, key=lambda F: F.number_of_terms())
    return U
