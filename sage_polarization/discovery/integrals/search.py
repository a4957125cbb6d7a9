"""Rational integrals and invariant densities. ``Search`` runs the searches in their order."""

from ...algebra.types import Given, RationalFunction
from ...support.feedback import warn_user
from ...support.numbers import whole_number
from ...support.threads import exclusive
from ..sampling import sampler_of
from .ansatz import dense_ansatz
from .findings import Findings, Limits, values_of
from .numerators import add_numerators
from .products import add_densities, add_monomials, add_products, add_wide_density
from .relations import add_pencils, add_ratios, count
from .semi_invariants import SemiInvariants

_RELATIONS = "the entries of relations along an orbit"


class IncompleteSearchWarning(UserWarning):
    r"""
    A search reached a limit, or counted more integrals than it found. What it returns is proved.

    EXAMPLES::

        sage: import warnings
        sage: from sage_polarization import systems
        sage: from sage_polarization.discovery import IncompleteSearchWarning, find_integrals
        sage: with warnings.catch_warnings(record=True) as caught:
        ....:     warnings.simplefilter("always", IncompleteSearchWarning)
        ....:     integrals = find_integrals(systems.euler_top(), 2, max_cofactors=3)
        sage: print(caught[0].message)
        Only the 3 simplest cofactors were tried, which is max_cofactors.
    """


@exclusive
def find_integrals(S: Given, degree: Given, **options: Given) -> list[RationalFunction]:
    r"""
    Return functionally independent rational integrals of `x_0, \dots, x_{n-1}`, each one proved.

    They are made from polynomials of at most ``degree``, so their own degree may be higher. An
    empty list is no proof that there are none. Past a limit, or if :func:`count_integrals` sees
    more, the search returns what it has proved and gives an :class:`IncompleteSearchWarning`.

    INPUT:

    - ``options`` -- ``seed``, ``progress``, a rational step size ``epsilon``, and the limits
      ``max_unknowns``, ``max_cofactors``, ``max_terms``, ``max_work`` and ``max_steps``

    EXAMPLES::

        sage: from sage_polarization import systems
        sage: from sage_polarization.discovery import find_integrals
        sage: S = systems.volterra_chain(4)
        sage: integrals = find_integrals(S, 2)
        sage: integrals[0], len(integrals)
        (x1_0 + x2_0 + x3_0 + x4_0, 3)
    """
    search = Search(_findings(S, **options), degree)
    search.for_integrals()
    findings = search.findings
    words = [*findings.left_open]
    if unproved := len(findings.unproved_integrals()):
        words.append(f"{unproved} more held at random points; explore() lists such candidates.")
    if len(findings.integrals) < search.count:
        words.insert(0, f"Found {len(findings.integrals)} of at least {search.count} integrals.")
    _warn(words)
    return values_of(findings.integrals)


@exclusive
def find_densities(S: Given, degree: Given, **options: Given) -> list[RationalFunction]:
    r"""
    Return invariant densities, each one proved. The options are those of :func:`find_integrals`.

    Each satisfies `\rho(\Psi) \det D\Psi = \pm\rho`. Any two differ by an integral.

    EXAMPLES::

        sage: from sage_polarization import systems
        sage: from sage_polarization.discovery import find_densities
        sage: find_densities(systems.lotka_volterra(), 2)
        [1/(x_0*y_0)]
    """
    search = Search(_findings(S, **options), degree)
    search.for_densities()
    _warn(search.findings.left_open)
    return values_of(search.findings.densities)


def _warn(sentences: list[str]) -> None:
    if sentences:
        warn_user(" ".join(sentences), IncompleteSearchWarning)


def _findings(
    S: Given, seed: Given = 0, progress: Given = None, epsilon: Given = None, **limits: Given
) -> Findings:
    given = vars(Limits(**limits))
    valid = Limits(**{name: whole_number(value, name, 1) for name, value in given.items()})
    return Findings(sampler_of(S, seed, epsilon, progress), valid)


class Search:
    """
    All searches on one map. ``degree`` bounds the Darboux polynomials, which cost a linear system
    for each cofactor. ``reach`` bounds the degree in the other searches; by default it is the same.
    """

    def __init__(self, findings: Findings, degree: Given, reach: int | None = None) -> None:
        self.findings, self.count = findings, len(findings.integrals)
        self._ansatz = dense_ansatz(findings.sampler, degree, findings.limits.max_unknowns)
        self._degree = int(degree)
        self._reach = self._degree if reach is None else reach
        self._semi_invariants = SemiInvariants(findings, self._ansatz, self._degree)

    def for_integrals(self) -> None:
        """Count the integrals, and then search. Of dependent integrals the first found is kept."""
        findings, sampler = self.findings, self.findings.sampler
        ansatz = dense_ansatz(sampler, self._reach, findings.limits.max_unknowns)
        counts = {k: count(sampler, ansatz, k) for k in sampler.map.periods()}
        with findings.search("products of Darboux polynomials"):
            add_products(self._semi_invariants)
        with findings.search("monomials"):
            add_monomials(findings, densities=False)
        with findings.search(_RELATIONS):  # up to degree 2, simpler than those that hold x_n
            add_ratios(findings, min(self._reach, 2), 1, counts[1], highest=2)
        with findings.search("polynomials in one more point"):
            self._semi_invariants.widen(self._reach)
            add_products(self._semi_invariants)
        with findings.search("pencils of relations along an orbit"):
            add_pencils(findings, max(counts.values()))
        with findings.search("quotients with known denominators"):
            add_numerators(findings, max(counts.values()))
        for period, wanted in counts.items():
            with findings.search(_RELATIONS):
                add_ratios(findings, self._reach, period, wanted)
        found = len(findings.integrals) + len(findings.unproved_integrals())
        self.count = max(found, *counts.values())

    def for_densities(self) -> None:
        findings = self.findings
        with findings.search("products of Darboux polynomials"):
            add_densities(self._semi_invariants)
        if not findings.densities:
            with findings.search("monomials"):
                add_monomials(findings, densities=True)
        if not findings.densities:
            with findings.search("polynomials in one more point"):
                self._semi_invariants.widen(self._reach)
                add_wide_density(self._semi_invariants)

    def extent(self) -> list[str]:
        """Return sentences on what was sought."""
        search = self._semi_invariants
        which = "every cofactor" if search.complete else "the simplest cofactors"
        which += f" that the factors of the Jacobian determinant allow ({search.tried})"
        if not search.factored_jacobian:
            which = "the cofactors 1 and the Jacobian determinant"
        return [
            f"Darboux polynomials were sought up to degree {self._degree} "
            f"({len(self._ansatz)} unknowns), for {which}.",
            f"Polynomials in one more point were sought up to degree {search.wide_degree}, and "
            f"integrals were counted and sought in the relations up to degree {self._reach}.",
        ]
