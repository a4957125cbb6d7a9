"""
Integrals from the linear relations between monomials along an orbit. They need no cofactor.

A circuit is a set of monomials with just one relation, so the ratio of two of its entries is an
integral. Those of the lowest degree are reconstructed, as long as they are independent.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations

from ...algebra.expansion import as_powers
from ...algebra.modular.interpolation import Interpolation
from ...algebra.modular.matrices import Vector, short_basis
from ...algebra.modular.reconstruction import reconstruct
from ...algebra.rings import cancel
from ...algebra.sparse import degree as degree_of
from ...algebra.sparse import from_terms, lowered
from ...algebra.types import FlatPolynomial, Monomial, Quotient
from ...proofs.solutions import proof_work
from ...support.progress import progress_bar
from .counting import Circuit, relations_at
from .findings import Findings
from .monomials import Monomials, monomials_up_to

_MOST_CIRCUITS, _HIGHEST_DEGREE = 12, 12


@dataclass(frozen=True)
class _Ratio:
    circuit: Circuit
    places: tuple[int, int]
    degree: int
    gradient: Vector


def add_ratios(
    findings: Findings, degree: int, period: int, wanted: int, highest: int = _HIGHEST_DEGREE
) -> None:
    """Add integrals up to the ``highest`` degree, until there are ``wanted`` in all."""
    if len(findings.integrals) >= wanted:
        return
    for circuits in _circuits(findings, degree, period):
        ratios = [ratio for circuit in circuits for ratio in _ratios(findings, circuit, highest)]
        for ratio in sorted(ratios, key=lambda r: (r.degree, len(r.circuit.monomials.list))):
            if not findings.is_known(ratio.gradient):
                for F in _symmetric_functions(findings, _exact(findings, ratio), period):
                    powers = as_powers(F)
                    findings.offer_integral(powers, partial(findings.is_conserved, powers))
        if len(findings.integrals) >= wanted:
            return


def _circuits(findings: Findings, degree: int, period: int) -> Iterator[list[Circuit]]:
    """Yield them degree by degree, leaving out the multiples of relations of a lower one."""
    sampler, standard = findings.sampler, list[Monomial]([()])
    for k in range(1, degree + 1):
        kept = set(standard)
        for monomial in monomials_up_to(range(sampler.coordinates), k):
            if degree_of(monomial) == k and all(lowered(monomial, i) in kept for i, _ in monomial):
                standard.append(monomial)
        basis = relations_at(sampler, Monomials(standard), findings.start, period)
        short = short_basis(basis, sampler.p, sampler.random, lambda vector: vector)
        supports = ([standard[j] for j in sorted(vector)] for vector in short[:_MOST_CIRCUITS])
        yield [Circuit(Monomials(support), period) for support in supports]
        leading = {max(vector) for vector in basis}
        standard = [monomial for j, monomial in enumerate(standard) if j not in leading]


def _ratios(findings: Findings, circuit: Circuit, highest: int) -> Iterator[_Ratio]:
    """Yield the ratios of a low degree, which a line shows, with their logarithmic gradients."""
    sampler, p = findings.sampler, findings.sampler.p
    values = circuit.entries(sampler, findings.start)
    gradients = sampler.gradients(circuit.entries, findings.start)
    if not any(map(findings.is_new, gradients)):
        return
    curves, direction = [Interpolation(sampler.field) for _ in values], sampler.point()
    for t in range(2 * highest + 2):
        point = [(c + t * v) % p for c, v in zip(findings.start, direction)]
        for curve, value in zip(curves, circuit.entries(sampler, point)):
            curve.add(t, value)
    on_a_line = {j: q for j, curve in enumerate(curves) if (q := curve.quotient())}
    for i, j in combinations(on_a_line, 2):
        ratio = on_a_line[i][0] * on_a_line[j][1] / (on_a_line[i][1] * on_a_line[j][0])
        degree = max(ratio.numerator().degree(), ratio.denominator().degree())
        gradient = {v: c * values[j] - gradients[j][v] * values[i] for v, c in gradients[i].items()}
        if 0 < degree <= highest:
            yield _Ratio(circuit, (i, j), degree, gradient)


def _exact(findings: Findings, ratio: _Ratio) -> Quotient:
    """Return it in the flat ring of x_0..x_n."""
    sampler, flat, n = findings.sampler, findings.solutions.flat, findings.sampler.coordinates
    narrow = sampler.map.window(sampler.map.span).ring
    with progress_bar(None, "reconstructing", "sample", findings.progress) as bar:

        def pair(p: int, values: list[int]) -> list[int]:
            bar.update()
            findings.steps.spend(len(ratio.circuit.monomials.list) * ratio.circuit.period)
            entries = ratio.circuit.entries(sampler.at(p, values[n:]), values[:n])
            return [entries[j] for j in ratio.places]

        top, bottom = reconstruct(pair, narrow.ngens(), sampler.random)
    return flat.split(from_terms(narrow, top))[0], flat.split(from_terms(narrow, bottom))[0]


def _symmetric_functions(findings: Findings, F: Quotient, period: int) -> Sequence[Quotient]:
    """An integral of Psi^period and its images have integrals of Psi as symmetric functions."""
    solutions, work = findings.solutions, proof_work(findings.limits.work)
    coefficients: list[FlatPolynomial] = [F[0].parent().one()]  # of the product of bottom T + top
    for k in range(period):
        if k:
            image = [(solutions.shifted(F[0]), 1), (solutions.shifted(F[1]), -1)]
            F = cancel(*work.product(solutions.after(image, work)))
        times_top = [work.times(c, F[0]) for c in coefficients]
        times_bottom = [work.times(c, F[1]) for c in coefficients]
        coefficients = [a + b for a, b in zip([*times_top, 0], [0, *times_bottom])]
    return [cancel(c, coefficients[-1]) for c in coefficients[:-1] if c]
