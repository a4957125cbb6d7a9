"""The question whether a map is integrable, and the object that answers it."""

from functools import cached_property

from sage.all import QQ

from ..algebra.types import Data, Given, Polynomial, RationalFunction, Scalar
from ..api.subject import subject_of
from ..display.blocks import Block
from ..display.document import Document
from ..support.numbers import whole_number
from ..support.saving import saved_as
from ..support.threads import exclusive
from .degrees.growth import DegreeGrowth
from .degrees.special_values import SpecialValues, require_one_parameter
from .integrals.findings import values_of
from .page import Page
from .sampling import step_size
from .survey import Request, Survey, default_degree, survey


@exclusive
def explore(
    S: Given,
    degree: Given = None,
    seed: Given = 0,
    *,
    progress: bool | None = None,
    epsilon: Given = None,
    depth: Given = None,
) -> "Exploration":
    r"""
    Return the growth, the integrals and the densities of the map; they print as one page.

    INPUT:

    - ``degree`` -- the highest degree of Darboux polynomials; by default the highest, up to 4,
      that keeps the search quick
    - ``epsilon`` -- a rational step size, for a map that is integrable at that one only
    - ``depth`` -- as for :func:`special_values`, which runs if there is one parameter

    EXAMPLES::

        sage: from sage_polarization import systems
        sage: from sage_polarization.discovery import explore
        sage: explore(systems.lotka_volterra(a=2, b=1, c=3, d=1))
        Is this discretization integrable?
        ...
        Probably not integrable: the degrees grow exponentially...
          rho_1 = 1/(x_0*y_0)
        ...
    """
    top = default_degree(S) if degree is None else whole_number(degree, "the degree", 1)
    if depth is not None:
        require_one_parameter(S)
        depth = whole_number(depth, "depth", 1)
    return Exploration(S, top, whole_number(seed, "the seed"), progress, step_size(epsilon), depth)


@exclusive
def restore_exploration(
    S: Given, degree: int, seed: int, epsilon: str | None, depth: int | None, saved: Data = None
) -> "Exploration":
    """Files of formats 1 and 2 hold no ``saved`` results, so for them the search runs again."""
    return Exploration(S, degree, seed, None, epsilon and QQ(epsilon), depth, saved)


class Exploration(Document):
    r"""
    The result of :func:`explore`. It renders as text, Markdown, LaTeX or JSON.

    EXAMPLES::

        sage: import json
        sage: from sage_polarization import discretize
        sage: from sage_polarization.discovery import explore
        sage: json.loads(explore(discretize("x' = x^2"), 1).render("json"))["growth"]["kind"]
        'polynomial'
    """

    def __init__(
        self,
        S: Given,
        degree: int,
        seed: int,
        progress: bool | None,
        epsilon: Scalar | None = None,
        depth: int | None = None,
        saved: Data = None,
    ) -> None:
        self._given, self._request, self._saved = S, Request(degree, seed, epsilon, depth), saved
        if saved is None:
            self._found = survey(S, self._request, progress)

    @cached_property
    def _found(self) -> Survey:
        """Saved results become formulas on first use, so that loading computes nothing."""
        return Survey.restored(self._saved)

    @exclusive
    def growth(self) -> DegreeGrowth:
        r"""
        Return the growth of the degrees.

        EXAMPLES::

            sage: from sage_polarization import discovery, discretize
            sage: discovery.explore(discretize("x' = x^2"), 1).growth().polynomial_degree()
            0
        """
        return self._found.growth

    @exclusive
    def count(self) -> int:
        r"""
        Return a probabilistic lower bound for the number of independent integrals.

        EXAMPLES::

            sage: from sage_polarization import discovery, discretize
            sage: discovery.explore(discretize("x' = x; y' = -y"), 1).count()
            1
        """
        return self._found.count

    @exclusive
    def integrals(self) -> list[RationalFunction]:
        r"""
        Return independent integrals, each one proved; the theorem's comes first.

        They are functions of `x_0, \dots, x_{n-1}`. One that would be too long keeps `x_n`.

        EXAMPLES::

            sage: from sage_polarization import discovery, discretize
            sage: discovery.explore(discretize("x' = x^2; y' = x*y"), 1).integrals()
            [y_0/x_0]
        """
        return values_of(self._found.integrals)

    @exclusive
    def densities(self) -> list[RationalFunction]:
        r"""
        Return invariant densities, each one proved.

        EXAMPLES::

            sage: from sage_polarization import discovery, discretize
            sage: discovery.explore(discretize("x' = x^2"), 1).densities()
            [1/x_0^2]
        """
        return values_of(self._found.densities)

    @exclusive
    def conserved_quantities(self) -> list[Polynomial]:
        r"""
        Return proved conserved polynomials that are affine in each of `x_0, \dots, x_n`.

        EXAMPLES::

            sage: from sage_polarization import discovery, discretize
            sage: discovery.explore(discretize("x'' = -x^3"), 1).conserved_quantities()
            [x_0*x_1 - 2*x_0*x_2 + x_1*x_2]
        """
        return list(self._found.conserved or ())

    @exclusive
    def candidates(self) -> dict[str, list[RationalFunction]]:
        r"""
        Return the functions that hold at random points but were too large to prove.

        EXAMPLES::

            sage: from sage_polarization import discovery, discretize
            sage: discovery.explore(discretize("x' = x^2"), 1).candidates()
            {'densities': [], 'integrals': []}
        """
        found = self._found
        return {
            "densities": values_of(found.unproved_densities),
            "integrals": values_of(found.unproved_integrals),
        }

    @exclusive
    def special_values(self) -> SpecialValues | None:
        r"""
        Return the result of :func:`special_values` if there is one parameter, and else None.

        EXAMPLES::

            sage: from sage_polarization import discovery, discretize
            sage: list(discovery.explore(discretize("x' = a*x^2"), 1).special_values())
            []
        """
        return self._found.special

    def _key(self) -> tuple[Data, ...]:
        degree, seed, epsilon, depth = self._request
        return self._given, degree, seed, None if epsilon is None else str(epsilon), depth

    @exclusive
    def __reduce__(self) -> tuple[Data, ...]:
        return saved_as("restore_exploration", *self._key(), self._saved or self._found.saved())

    def _blocks(self) -> list[Block]:
        return Page(subject_of(self._given), self._request, self._found).blocks()

    def _data(self) -> dict[str, Data]:
        return Page(subject_of(self._given), self._request, self._found).data()
