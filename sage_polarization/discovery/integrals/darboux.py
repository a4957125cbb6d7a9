"""
Darboux polynomials whose cofactors are not known.

If Psi maps the zeros of P into themselves, then P(Psi) = C P, where C has zeros and poles only on
hypersurfaces that Psi contracts or sends to infinity. So C is a constant times a product of powers
of the factors in ``cofactors``, and the degree of P bounds the exponents. For each choice of them
the constant is an eigenvalue: P(Psi) / (the product) = constant P.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import islice
from math import prod
from operator import add
from typing import NamedTuple

from ...algebra.expansion import Powers
from ...algebra.modular.matrices import Span, shared_eigenvalues, short_basis
from ...algebra.rings import primitive
from ...algebra.types import Element, FlatPolynomial, Given, Polynomial, RationalFunction
from ...proofs.invariance import prove_darboux
from ...proofs.solutions import proof_work
from ...support.feedback import progress_bar
from ...support.threads import exclusive
from ..options import lists_its_options
from ..sampling import Sampler, require_forward, sampler_of
from .ansatz import UNLUCKY, Ansatz, Function, dense_ansatz
from .cofactors import Cofactors, Exponents
from .findings import Findings, Limits
from .search import warn_incomplete


@lists_its_options
@exclusive
def find_darboux_polynomials(
    S: Given,
    degree: Given,
    *,
    seed: Given = 0,
    progress: bool | None = None,
    epsilon: Given = None,
    max_unknowns: Given = Limits.max_unknowns,
    max_cofactors: Given = 20_000,
    max_terms: Given = Limits.max_terms,
    max_work: Given = Limits.max_work,
    max_steps: Given = Limits.max_steps,
) -> list[tuple[Polynomial, RationalFunction]]:
    r"""
    Return the Darboux polynomials up to ``degree``, as pairs `(P, C)` with `P \circ \Psi = C P`.

    Each pair is proved. The cofactors `C` are constants times products of powers of the factors of
    the Jacobian determinant and of the map's denominator. Products of the listed polynomials are
    left out, and so are sums of such products that share a cofactor. That there are no others with
    coefficients in the field of the scheme is probabilistic. At a limit the search returns what
    it has proved, and gives an :class:`IncompleteSearchWarning`.

    The options are as for :func:`find_integrals`; ``max_cofactors`` counts for each degree.

    EXAMPLES::

        sage: from sage_polarization import discretize
        sage: from sage_polarization.discovery import find_darboux_polynomials
        sage: S = discretize("x' = x*(2*y + 4*z); y' = y*(x + 4*z); z' = z*(x + 3*y)")
        sage: [P for P, C in find_darboux_polynomials(S, 1)]
        [x_0, y_0, z_0, x_0 - 2*y_0, 3*y_0 - 4*z_0]
        sage: find_darboux_polynomials(discretize("x' = x^2"), 3)
        [(x_0, 1/((-epsilon)*x_0 + 1))]
    """
    limits = Limits.of(max_unknowns, max_cofactors, max_terms, max_work, max_steps)
    findings = Findings(sampler_of(S, seed, epsilon, progress), limits)
    require_forward(findings.sampler)
    dense_ansatz(findings.sampler, degree, limits.max_unknowns)  # refuses before any work
    search = _Search(findings, int(degree))
    for k in range(1, int(degree) + 1):
        search.add_degree(k)
    warn_incomplete(findings.left_open)
    found = sorted(search.found, key=lambda pair: pair[0].lm(), reverse=True)
    return sorted(found, key=lambda pair: (pair[0].degree(), pair[0].number_of_terms()))


class _Product(NamedTuple):
    """A product of the polynomials found so far, with the constant of its cofactor."""

    factors: Powers
    degree: int
    constant: Element  # a quotient of flat polynomials in the scalars


class _Search:
    def __init__(self, findings: Findings, top: int) -> None:
        self.findings, self.top, self.ring = findings, top, findings.solutions.flat.ring
        self.found: list[tuple[Polynomial, RationalFunction]] = []
        self._cofactors, self._factors = None, list[FlatPolynomial]()
        with findings.attempt("The factorization of the Jacobian determinant"):
            limits = findings.limits
            work = proof_work(limits.max_work // 10)
            self._cofactors = Cofactors(findings.solutions, limits.max_terms, work)
            self._factors = [F for F, _ in self._cofactors.factors]
        one, field = self.ring.one(), self.ring.fraction_field()
        self._products = {(0,) * len(self._factors): [_Product([(one, 1)], 0, field.one())]}

    def add_degree(self, k: int) -> None:
        findings, limits, sampler = self.findings, self.findings.limits, self.findings.sampler
        ansatz, tried = dense_ansatz(sampler, k, limits.max_unknowns), list[Exponents]([()])
        if self._cofactors:
            most = limits.cofactors_for(len(ansatz))
            allowed = self._cofactors.up_to_constants(k, proof_work(limits.max_work))
            if len(tried := list(islice(allowed, most + 1))) > most:
                findings.note_cofactors(most, f" at degree {k}")
                tried.pop()
        constants = self._constants(sampler, ansatz)
        with progress_bar(len(tried), f"degree {k}", "cofactor", sampler.progress) as bar:
            for exponents in tried:
                if not (polynomial := constants(exponents)).is_constant():
                    with findings.search(f"polynomials of degree {k}"):
                        for constant in self._exact_constants(ansatz, exponents, polynomial, k):
                            self._add(ansatz, exponents, constant, k)
                bar.update()

    def _constants(self, sampler: Sampler, ansatz: Ansatz) -> Callable[[Exponents], Element]:
        """Return a function of the exponents: the polynomial whose roots are the constants."""
        p, d = sampler.p, sampler.map.dimension
        orbits = [sampler.orbit(1) for _ in range(2 * len(ansatz))]
        after, before = ([ansatz.at(orbit[j:], p) for orbit in orbits] for j in (d, 0))
        eigenvalues = shared_eigenvalues(after, before, p)

        @cache
        def power(i: int, e: int) -> list[int]:
            function = Function([(self._factors[i], -e)])
            return [function.at(orbit, sampler) for orbit in orbits]

        def constants(exponents: Exponents) -> Element:
            columns = [[1] * len(orbits), *(power(i, e) for i, e in enumerate(exponents) if e)]
            return eigenvalues([prod(row) % p for row in zip(*columns)])

        return constants

    def _exact_constants(
        self, ansatz: Ansatz, exponents: Exponents, polynomial: Element, k: int
    ) -> list[Element]:
        """Return the roots that are rational in the scalars. Those of products are known."""
        products = [P for P in self._products.get(exponents, ()) if P.degree <= k]
        known, sampler = list(dict.fromkeys(P.constant for P in products)), self.findings.sampler

        def rest(other: Sampler, polynomial: Element) -> Element:
            polynomial = polynomial // polynomial.gcd(polynomial.derivative())
            for c in known:
                value = Function(_powers(c)).at([0] * self.ring.ngens(), other)
                polynomial //= polynomial.parent()([-value, 1])
            return polynomial

        def coefficients(other: Sampler) -> list[int]:
            self.findings.step_budget.spend(2 * len(ansatz))
            return list(map(int, rest(other, self._constants(other, ansatz)(exponents)).list()))

        if not (new := rest(sampler, polynomial)).roots():
            return known
        # The first coordinate stands for the constant.
        in_x = Ansatz(((0, e),) if e else () for e in range(new.degree() + 1))
        x, factors = self.ring.gen(0), in_x.exact_polynomial(sampler, coefficients).factor()
        linear = [F for F, _ in factors if F.degree(x) == 1]
        field = self.ring.fraction_field()
        return known + [field(-F.coefficient({x: 0}), F.coefficient({x: 1})) for F in linear]

    def _add(self, ansatz: Ansatz, exponents: Exponents, constant: Element, k: int) -> None:
        """Add the polynomials with this cofactor that are no sums of the known products."""
        findings, sampler, p = self.findings, self.findings.sampler, self.findings.sampler.p
        C = [*_powers(constant), *((F, e) for F, e in zip(self._factors, exponents) if e)]
        function = Function(C)

        def cofactor(other: Sampler, orbit: Sequence[int]) -> int:
            return function.at(orbit, other)

        if not (basis := ansatz.solve(sampler, cofactor)):
            raise ArithmeticError(UNLUCKY)
        points, span = [sampler.point() for _ in range(len(basis) + 1)], Span(p)
        for product in self._products.get(exponents, ()):
            if product.degree <= k and product.constant == constant:
                values = Function(product.factors)
                span.add({i: values.at([*x, *x], sampler) for i, x in enumerate(points)})
        if len(span) == len(basis):
            return
        rows = [ansatz.at(point, p) for point in points]
        for vector in short_basis(basis, p, sampler.random):
            if span.add({i: sum(c * x[j] for j, c in vector.items()) for i, x in enumerate(rows)}):
                P = ansatz.part(vector).exact_solution(sampler, cofactor, findings.step_budget)
                P = primitive(P)
                self._keep(P, C)
                self._multiply(exponents, _Product([(P, 1)], k, constant))

    def _keep(self, P: FlatPolynomial, C: Powers) -> None:
        findings = self.findings
        Psi, limit = findings.sampler.map, findings.limits.max_work
        if not prove_darboux(findings.solutions, [(P, 1)], C, limit):
            raise ArithmeticError(UNLUCKY)
        flat = Psi.window(Psi.span)
        cofactor = flat.fraction(*map(flat.converted, proof_work(limit).product(C)))
        (polynomial,) = flat.lift([flat.converted(P)])
        findings.sampler.check.darboux(polynomial, cofactor)
        self.found.append((polynomial, cofactor))

    def _multiply(self, exponents: Exponents, new: _Product) -> None:
        """Add the products with the powers of a new polynomial, up to the highest degree."""
        waiting = [(e, P) for e, products in self._products.items() for P in products]
        for e, P in waiting:
            if (degree := P.degree + new.degree) <= self.top:
                product = _Product([*P.factors, *new.factors], degree, P.constant * new.constant)
                waiting.append((key := tuple(map(add, e, exponents)), product))
                self._products.setdefault(key, []).append(product)


def _powers(constant: Element) -> Powers:
    ring = constant.parent().ring()
    return [(ring(constant.numerator()), 1), (ring(constant.denominator()), -1)]
