"""
Semi-invariants: polynomials P that a step only multiplies by a *cofactor*, P(Psi) = C P.

Those in x_0..x_(n-1) are called Darboux polynomials. A *wide* one also holds x_n, and is a short
form of a Darboux polynomial of high degree. They are found modulo a prime, one cofactor at a time.

A cofactor is given by its exponents of a few basic ones: the sign -1; the *weight*
det DPsi D / D(Psi), for the determinant D of a step; det DPsi itself; and the factors of det DPsi.
A wide polynomial has a power of the weight as its cofactor.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from math import comb, prod

from ...algebra.expansion import Powers
from ...algebra.linear import field_determinant
from ...algebra.modular.matrices import matrix, null_space
from ...algebra.sparse import degree as degree_of
from ...algebra.types import FlatPolynomial, Monomial
from ...proofs.invariance import has_weight, prove_darboux, prove_density
from ...proofs.solutions import Solutions, proof_work
from ...support.progress import progress_bar
from ..sampling import Coordinates, Sampler
from .ansatz import exact_solution, independent_on_solutions
from .cofactors import Cofactors, Exponents
from .findings import Findings
from .monomials import SPARE_ROWS, Function, Monomials, by_degree, monomials_up_to

SIGN, WEIGHT, JACOBIAN, FACTORS = range(4)  # places in the exponents of a cofactor

_MOST_IN_A_POINT = 2
_MOST_WIDE_UNKNOWNS = 800
_WORK_PER_UNKNOWN = 40_000_000  # so the cofactors times the cube of the unknowns is limited


@dataclass(frozen=True, eq=False)
class SemiInvariant:
    exponents: Exponents
    support: tuple[Monomial, ...]
    residues: tuple[int, ...]
    wide: bool  # whether it was sought in x_0..x_n

    def value(self, sampler: Sampler, orbit: Coordinates) -> int:
        values = Monomials(self.support).at(orbit, sampler.p)
        return sum(c * value for c, value in zip(self.residues, values)) % sampler.p


class SemiInvariants:
    """``found`` holds them, the simplest first; ``jacobian`` is the cofactor of 1/density."""

    def __init__(self, findings: Findings, ansatz: Monomials, degree: int) -> None:
        self._findings, self._sampler = findings, findings.sampler
        self._factors: list[tuple[FlatPolynomial, FlatPolynomial]] = []
        self.jacobian: Exponents = (0, 0, 1)
        self.complete = False
        tried: list[Exponents] = [(0, 0, 0), self.jacobian]
        with findings.attempt("The factorization of the Jacobian determinant"):
            tried = self._from_factors(len(ansatz.list), degree) or tried
        always_positive = self._sampler.map.has_positive_cofactors() and not self._sampler.fixed
        self._signs = [0] if always_positive else [0, 1]
        self.tried, self.factored_jacobian = len(tried), len(tried[0]) > FACTORS or self.complete
        self.found = self._search(ansatz, tried, False)
        self.wide_degree: int | None = None
        self._exact: dict[SemiInvariant, FlatPolynomial] = {}

    def _from_factors(self, unknowns: int, degree: int) -> list[Exponents]:
        findings, sampler, limits = self._findings, self._sampler, self._findings.limits
        generic = Solutions(sampler.map) if sampler.fixed else findings.solutions
        cofactors = Cofactors(generic, limits.terms, proof_work(limits.work // 10))
        factors = [
            (findings.solutions.fixed(a), findings.solutions.fixed(b)) for a, b in cofactors.factors
        ]
        if not all(a and b for a, b in factors):
            findings.note("A factor of the Jacobian determinant vanishes at this step size.")
            return []
        self._factors, self._functions = factors, list(map(Function, factors))
        most = max(2, min(limits.cofactors, _WORK_PER_UNKNOWN * limits.unknowns // unknowns**3))
        simplest, self.complete = cofactors.simplest(degree, most)
        if not self.complete:
            why = "max_cofactors" if most == limits.cofactors else "the limit for so many unknowns"
            findings.note(f"Only the {most:,} simplest cofactors were tried, which is {why}.")
        tried = [(0, 0, 0, *exponents) for exponents in simplest]
        orbit, p = sampler.orbit(1), sampler.p
        constant = sampler.jacobian(orbit) * pow(self.cofactor(tried[0], sampler, orbit), -1, p) % p
        padding = (0,) * len(factors)
        if constant in (1, p - 1):
            self.jacobian = (int(constant != 1), *tried[0][1:])
        else:
            self.jacobian += padding
        return list(dict.fromkeys([(0, *self.jacobian[1:]), (0, 0, 0, *padding), *tried]))

    def _basic(self, place: int, sampler: Sampler, orbit: Coordinates) -> int:
        if place == SIGN:
            return -1
        if place == WEIGHT:
            x = sampler.points(orbit, sampler.map.span + 1)
            top, bottom = sampler.step.jacobian(x)[0], sampler.step.system(x[1:])
            return int(field_determinant(top) / field_determinant(bottom))
        if place == JACOBIAN:
            return sampler.jacobian(orbit)
        return self._functions[place - FACTORS].at(orbit, sampler)

    def cofactor(self, exponents: Exponents, sampler: Sampler, orbit: Coordinates) -> int:
        p, used = sampler.p, ((place, e) for place, e in enumerate(exponents) if e)
        return prod(pow(self._basic(place, sampler, orbit), e, p) for place, e in used) % p

    def _search(
        self, ansatz: Monomials, tried: Sequence[Exponents], wide: bool
    ) -> list[SemiInvariant]:
        sampler, p, d = self._sampler, self._sampler.p, self._sampler.map.dimension
        orbits = [sampler.orbit(1 + wide) for _ in range(len(ansatz.list) + SPARE_ROWS)]
        before = matrix([ansatz.at(orbit, p) for orbit in orbits], p)
        after = matrix([ansatz.at(orbit[d:], p) for orbit in orbits], p)
        places = {SIGN} | {place for exponents in tried for place, e in enumerate(exponents) if e}
        basic = [{place: self._basic(place, sampler, x) for place in places} for x in orbits]
        found, before, after = [], before.mattranspose(), after.mattranspose()
        signed = [(sign, *exponents[1:]) for exponents in tried for sign in self._signs]
        with progress_bar(len(signed), "searching", "cofactor", self._findings.progress) as bar:
            for exponents in signed:
                C = [prod(pow(v, exponents[k], p) for k, v in row.items()) % p for row in basic]
                for vector in null_space((after - before.matmuldiagonal(C)).mattranspose()):
                    support = tuple(ansatz.list[j] for j in vector)
                    found.append(SemiInvariant(exponents, support, tuple(vector.values()), wide))
                bar.update()
        return sorted(found, key=lambda P: (degree_of(P.support[-1]), len(P.support)))

    def widen(self, degree: int) -> None:
        """Add the polynomials in x_0..x_n, of the highest degree up to this one that is quick."""
        if self.wide_degree is not None:
            return
        n, d = self._sampler.map.span, self._sampler.map.dimension
        most = min(_MOST_WIDE_UNKNOWNS, self._findings.limits.unknowns)
        monomials, self.wide_degree = _wide_ansatz(n + 1, d, degree, most)
        weights = range(3 if self.wide_degree > 1 else 2)
        tried = [(0, weight, 0, *[0] * len(self._factors)) for weight in weights]
        ansatz = independent_on_solutions(self._sampler, Monomials(monomials))
        self.found += self._search(ansatz, tried, True)

    def exact(self, P: SemiInvariant) -> FlatPolynomial:
        def cofactor(sampler: Sampler, orbit: Coordinates) -> int:
            return self.cofactor(P.exponents, sampler, orbit)

        if P not in self._exact:
            findings = self._findings
            self._exact[P] = exact_solution(
                self._sampler, P.support, cofactor, findings.progress, findings.steps.spend
            )
        return self._exact[P]

    def prove(self, P: SemiInvariant) -> bool:
        """Prove that the exact polynomial has the cofactor that it was sought for."""
        solutions, limit = self._findings.solutions, self._findings.limits.work
        G, sign = self.exact(P), (-1) ** P.exponents[SIGN]
        linear = degree_of(P.support[-1]) == 1 and not any(P.exponents)
        if linear and solutions.map.multipliers_of(solutions.flat.lift([G])[0]) is not None:
            return True
        if P.wide:
            return has_weight(solutions, G, P.exponents[WEIGHT], sign, proof_work(limit))
        if P.exponents[JACOBIAN]:
            return prove_density(solutions, [(G, -1)], sign, limit)[1]
        return prove_darboux(solutions, [(G, 1)], self.factored(P.exponents), limit)

    def factored(self, exponents: Exponents) -> Powers:
        """Return the part of a cofactor that its sign and the factors make up."""
        powers = [(self._findings.solutions.flat.ring(-1), exponents[SIGN])]
        for (top, bottom), e in zip(self._factors, exponents[FACTORS:]):
            powers += [(top, e), (bottom, -e)] if e else []
        return powers


def _wide_ansatz(points: int, d: int, degree: int, most: int) -> tuple[list[Monomial], int]:
    """Return at most ``most`` monomials of a low degree in each point, and their total degree."""
    for total in range(min(degree, _MOST_IN_A_POINT * points), 0, -1):
        for each in range(_MOST_IN_A_POINT, 0, -1):
            if comb(d + min(each, total), d) <= most and each * points >= total:
                monomials = list(islice(_products(points, d, each, total), most + 1))
                if len(monomials) <= most:
                    return by_degree(monomials), total
    return [()], 0


def _products(points: int, d: int, each: int, total: int) -> Iterator[Monomial]:
    if not points or not total:
        yield ()
        return
    for last in monomials_up_to(range((points - 1) * d, points * d), min(each, total)):
        for rest in _products(points - 1, d, each, total - degree_of(last)):
            yield rest + last
