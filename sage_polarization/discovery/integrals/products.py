"""
Integrals and densities as products of powers of polynomials whose cofactors cancel.

If P has the cofactor C and Q has C^2, then P^2/Q is an integral; if P has det DPsi, then 1/P is a
density. See Celledoni, Evripidou, McLaren, Owren, Quispel, Tapley, van der Kamp, arXiv:1902.04685.
"""

from collections.abc import Sequence
from copy import copy
from functools import partial
from itertools import permutations
from math import prod

from sage.all import ZZ, lcm, matrix

from ...algebra.expansion import Powers, as_powers, inverted
from ...algebra.modular.matrices import ModularVector, Span, dense, null_space
from ...algebra.modular.reconstruction import short_fractions
from ...algebra.types import Element, Matrix
from ...proofs.invariance import prove_darboux, prove_density
from ...proofs.solutions import Solutions, proof_work
from ...support.errors import TooLargeError
from ..sampling import Coordinates, Sampler
from .ansatz import SPARE_ROWS
from .cofactors import Exponents, at_step_size_zero, degree_in_points
from .findings import Findings
from .semi_invariants import FACTORS, JACOBIAN, SIGN, WEIGHT, Product, SemiInvariant, SemiInvariants


def _powers(search: SemiInvariants, product: Product) -> Powers:
    return [(search.exact(P), e) for P, e in product]


def add_products(search: SemiInvariants) -> None:
    """Add the products whose cofactor is 1."""
    for product in _without_cofactor(search):
        powers = _oriented(search.findings.solutions, _powers(search, product))
        search.findings.offer_integral(powers, partial(search.prove, product))
        if any(P.given_up for P, _ in product):  # other polynomials may do without that one
            add_products(search)
            return


def _without_cofactor(search: SemiInvariants) -> list[Product]:
    """Return products that are integrals and independent of those known, the best first."""
    findings, usable = search.findings, search.usable()
    sampler, n = findings.sampler, findings.sampler.coordinates

    def values(other: Sampler, start: Coordinates) -> list[int]:
        orbit = other.orbit(1, start)
        return [P.value(other, orbit) for P in usable]

    gradients = sampler.gradients(values, findings.start) if usable else []
    samples = list(zip(usable, values(sampler, findings.start), gradients))

    def cancelling_from(first: int) -> list[Product]:
        # Choose the P with independent rows (gradient of log P, exponents of its cofactor). Their
        # products with the cofactor 1 are then independent, and the other P would add none.
        span, chosen = Span(sampler.p, findings.gradients), []
        for P, value, gradient in samples:
            exponents: ModularVector = {n + k: e * value for k, e in enumerate(P.exponents[first:])}
            if span.add(gradient | exponents):
                chosen.append(P)
        rows = _simplest_first(_cancelling([P.exponents for P in chosen], first).LLL().rows())
        return [[(P, int(e)) for P, e in zip(chosen, row) if e] for row in rows]

    products = cancelling_from(SIGN + 1)
    signs = [sum(e * P.exponents[SIGN] for P, e in product) % 2 for product in products]
    # A product that changes its sign must be squared, so those in which signs cancel come first.
    squared = [[(P, e * (1 + sign)) for P, e in F] for F, sign in zip(products, signs)]
    return [*cancelling_from(SIGN), *squared] if any(signs) else products


def _oriented(solutions: Solutions, powers: Powers) -> Powers:
    """Invert the product if that makes its denominator simpler at step size 0."""

    def distance_from_one(side: int) -> tuple[int, int, str]:
        part = [(F, side * e) for F, e in powers if side * e > 0]
        at_zero = sum(
            e * degree_in_points(solutions, at_step_size_zero(solutions, F)) for F, e in part
        )
        degree = sum(e * degree_in_points(solutions, F) for F, e in part)
        return at_zero, degree, " ".join(str(F) for F, _ in part)

    return powers if distance_from_one(-1) <= distance_from_one(1) else inverted(powers)


def add_densities(search: SemiInvariants) -> None:
    """Add 1/P for each P with the cofactor det DPsi, or else one product of several P."""
    findings, jacobian = search.findings, search.jacobian
    narrow = [P for P in search.usable() if not P.wide]
    direct: list[Product] = [[(P, -1)] for P in narrow if P.exponents[1:] == jacobian[1:]]
    for product in direct or _with_cofactor(narrow, jacobian):
        findings.offer_density(_powers(search, product), partial(_density_proof, search, product))


def add_wide_density(search: SemiInvariants) -> None:
    """Add 1/(D P) for the simplest wide P whose cofactor is the weight."""
    findings = search.findings
    for P in [P for P in search.usable() if P.exponents[WEIGHT] == 1][:1]:
        D = findings.solutions.denominator(proof_work(findings.limits.max_work))
        if (size := D.number_of_terms()) > findings.limits.max_terms:
            raise TooLargeError(f"a density has the factor 1/D, and D has {size:,} terms")
        D = D // findings.solutions.scalar_content(D)
        rho = [*_powers(search, [(P, -1)]), (D, -1)]
        findings.offer_density(rho, partial(search.prove, [(P, 1)]))


def _density_proof(search: SemiInvariants, product: Product) -> bool:
    """Prove each factor's cofactor, and that the exponents ``jacobian`` do give det DPsi."""
    solutions = search.findings.solutions
    if not search.prove(product):
        return False
    if not any(search.jacobian[FACTORS:]) and search.jacobian[JACOBIAN]:
        return True
    work = proof_work(search.findings.limits.max_work)
    jacobian = as_powers(solutions.jacobian(work))
    return solutions.is_one([*jacobian, *inverted(search.factored(search.jacobian))], work)


def _simplest_first(rows: list[Element]) -> list[Element]:
    """Change a basis of exponents so that later polynomials, which are longer, occur seldom."""

    def size(row: Element) -> tuple[int, list[int]]:
        return row.norm(1), [abs(e) for e in reversed(row)]

    for i, j in permutations(range(len(rows)), 2):
        rows[i] = min(rows[i], rows[i] + rows[j], rows[i] - rows[j], key=size)
    return sorted(rows, key=lambda row: size(row)[1])


def _with_cofactor(found: Sequence[SemiInvariant], jacobian: Exponents) -> list[Product]:
    """Return one short product, if there is any, whose cofactor is 1 over the Jacobian."""
    simplest = list({P.exponents: P for P in reversed(found)}.values())
    simplest.sort(key=found.index)
    for count in range(1, len(simplest) + 1):
        combinations = _cancelling([jacobian, *(P.exponents for P in simplest[:count])])
        if combinations.nrows() and combinations[0, 0] == 1:
            # A heavy first column makes LLL shorten the one combination that has the Jacobian.
            combinations.rescale_col(0, 10**6)
            row = next(row for row in combinations.LLL() if row[0])
            return [[(P, int(row[0].sign() * e)) for P, e in zip(simplest, row[1:]) if e]]
    return []


def _cancelling(vectors: Sequence[Exponents], first: int = SIGN + 1) -> Matrix:
    """Return, in echelon form, the integer combinations that are 0 from the place ``first`` on."""
    rows = [list(vector[first:]) for vector in vectors]
    return copy(matrix(ZZ, len(rows), len(rows[0]) if rows else 0, rows).left_kernel().matrix())


def add_monomials(findings: Findings, densities: bool) -> None:
    """
    Add the monomials m that are integrals, or else ``densities``, with any integer exponents.

    The logarithmic derivative of m(Psi) (det DPsi)^k = +-m is linear in k and the exponents of m.
    """
    sampler, solutions, limit = findings.sampler, findings.solutions, findings.limits.max_work
    p, n, d = sampler.p, sampler.coordinates, sampler.map.dimension

    def changes(other: Sampler, start: Coordinates) -> list[int]:
        orbit = other.orbit(1, start)
        ratios = [orbit[d + i] * pow(orbit[i], -1, other.p) % other.p for i in range(n)]
        return [*ratios, other.jacobian(orbit)]

    rows = []
    for _ in range(n + 1 + SPARE_ROWS):
        values = changes(sampler, start := sampler.point())
        (slopes,) = sampler.derivatives(changes, start, [sampler.point()])
        rows.append([slope * pow(value, -1, p) % p for slope, value in zip(slopes, values)])
    for vector in null_space(rows, p):
        if not (fractions := short_fractions(dense(vector, n + 1), p)):
            continue
        multiple = lcm([fraction.denominator() for fraction in fractions])
        exponents = [int(multiple * fraction) for fraction in fractions]
        constant = prod(pow(value, e, p) for value, e in zip(values, exponents)) % p
        if constant not in (1, p - 1):
            continue
        sign, one = 1 if constant == 1 else -1, solutions.flat.ring.one()
        powers = [(one, 1), *((x, e) for x, e in zip(one.parent().gens(), exponents[:n]) if e)]
        if exponents[n] == 0 and not densities:
            powers = [(x, e * (1 if sign == 1 else 2)) for x, e in powers]
            findings.offer_integral(powers, partial(prove_darboux, solutions, powers, [], limit))
        elif exponents[n] == 1 and densities:
            findings.offer_density(powers, partial(_is_density, findings, powers, sign))


def _is_density(findings: Findings, rho: Powers, sign: int) -> bool:
    return prove_density(findings.solutions, rho, sign, findings.limits.max_work)[1]
