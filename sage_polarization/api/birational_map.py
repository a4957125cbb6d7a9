r"""The birational map `\Psi_\epsilon(x_0, \dots, x_{n-1}) = (x_1, \dots, x_n)` and its inverse."""

from functools import cached_property

from sage.all import matrix

from ..algebra.rings import FlatRing, normalized
from ..algebra.types import Data, Given, Matrix, Polynomial, Quotient, RationalFunction, Vector
from ..display.blocks import Block, Paragraph
from ..display.document import PrintableValue
from ..display.maps import MOST_EXPANDED_TERMS, expanded_blocks, map_title
from ..maps.expanded import ExpandedMap
from ..maps.orbit import exact_orbit
from ..ode.plain_data import scheme_key
from ..polarization.difference_equation import DifferenceEquation
from ..polarization.discretization import Discretization
from ..selfcheck.map import checked
from ..selfcheck.scheme import SchemeCheck
from ..support.errors import InputError
from ..support.numbers import rational, whole_number
from ..support.saving import saved_as
from ..support.threads import exclusive
from .compact_map import CompactMap, step_of

_SCALED_TERMS = 2000


class BirationalMap(PrintableValue):
    r"""
    The map of a scheme, from ``S.map()``. Nothing is expanded until it is asked for.

    A small map prints its formulas.

    EXAMPLES::

        sage: from sage_polarization import discretize
        sage: discretize("x' = x^2").map()
        Birational map of the polarization scheme of span 1 in x
          x_0 |--> x_0/(1 - epsilon*x_0)
    """

    def __init__(self, parts: Discretization, direction: int = 1) -> None:
        self._parts, self._direction = parts, direction

    @property
    def _equation(self) -> DifferenceEquation:
        return self._parts.equation

    @cached_property
    def _check(self) -> SchemeCheck:
        return SchemeCheck(self._equation)

    @cached_property
    def _expanded(self) -> ExpandedMap:
        return ExpandedMap(self._equation, self._direction)

    @cached_property
    def _inverse(self) -> "BirationalMap":
        inverse = BirationalMap(self._parts, -self._direction)
        inverse._inverse, inverse._check = self, self._check
        return inverse

    @exclusive
    def __call__(self, points: Given, epsilon: Given) -> list[Vector]:
        r"""
        Return the image of `n` points, with nothing expanded.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = -x^3").map()([1, 2], 1/2)
            [(2), (2)]
        """
        orbit = list(exact_orbit(self._equation, points, epsilon, self._direction))
        image = orbit[1:] if self._direction > 0 else orbit[:-1]
        return checked(image, self._check.image, points, epsilon, self._direction)

    @exclusive
    def inverse(self) -> "BirationalMap":
        r"""
        Return the inverse map, in the same variables.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: Psi = discretize("x'' = -x^3").map()
            sage: Psi.inverse().components()
            [(2*x_0 - x_1)/((epsilon^2)*x_0*x_1 + 1), x_0]
            sage: Psi.inverse().inverse() == Psi
            True
        """
        return self._inverse

    @exclusive
    def components(self, k: Given = None) -> list[RationalFunction]:
        r"""
        Return the `nd` components as rational functions of `x_0, \dots, x_{n-1}`, in lowest terms.

        With any integer `k`, they are those of the iterate `\Psi_\epsilon^k`.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: Psi = discretize("x' = x^2; y' = -y^2").map()
            sage: Psi.components()
            [x_0/((-epsilon)*x_0 + 1), y_0/(epsilon*y_0 + 1)]
            sage: Psi.components(-3)
            [x_0/((3*epsilon)*x_0 + 1), y_0/((-3*epsilon)*y_0 + 1)]
        """
        if k is None:
            return list(self._components)
        k = whole_number(k, "the number of steps")
        if k < 0:
            return self.inverse().components(-k)
        result = self.components() if k == 1 else self._fractions(self._expanded.components(k))
        return checked(result, self._check.iterate, k, self._direction)

    @exclusive
    def compact(self) -> CompactMap:
        r"""
        Return the step in symmetric functions of the known points, which is far shorter.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = -x^3").map().compact()
            Birational map of the polarization scheme of span 2 in x
              x_2 = x_hat/(1 + epsilon^2*s_2)
            where
              x_hat = -x_0 + 2*x_1
                s_2 = pol_2(x^2) = x_0*x_1
        """
        return self._compact

    @exclusive
    def denominator(self) -> Polynomial:
        r"""
        Return `D_\epsilon`, which vanishes where a step is singular.

        It is `\det \partial R/\partial x_n`, with the column of a variable of order `m` times
        `(n-m+1) \epsilon^m`; in the paper's case, `\det(I - \epsilon^m A)`. For the inverse map
        the points are reversed and `\epsilon` is negated.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = -x^3").map().denominator()
            (epsilon^2)*x_0*x_1 + 1
        """
        D = self._flat.polynomial(*self._equation.denominator(self._expanded))
        return checked(D, self._check.denominator, self._direction)

    @exclusive
    def jacobian_matrix(self) -> Matrix:
        r"""
        Return `D\Psi_\epsilon`: a row for each component, and a column for each coordinate.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: Psi = discretize("x'' = -x^3").map()
            sage: J = Psi.jacobian_matrix(); J.row(0)
            (0, 1)
            sage: J.det() == Psi.jacobian_determinant()
            True
        """
        rows = [self._fractions(row) for row in self._expanded.jacobian_matrix()]
        self._check.jacobian_matrix(rows, self._direction)
        return matrix(self._flat.tower.fraction_field(), rows)

    @exclusive
    def jacobian_determinant(self) -> RationalFunction:
        r"""
        Return `\det D\Psi_\epsilon`, in lowest terms.

        It is the denominator of the inverse at `x_1, \dots, x_n` over that of the map; beyond the
        paper, up to a sign.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x' = x^2").map().jacobian_determinant()
            1/((epsilon^2)*x_0^2 + (-2*epsilon)*x_0 + 1)
        """
        (J,) = self._flat.reduced_fractions([self._expanded.jacobian_determinant])
        return checked(J, self._check.jacobian_determinant, self._direction)

    @exclusive
    def dynamical_system(self, epsilon: Given = None) -> object:
        r"""
        Return the map as Sage's affine ``DynamicalSystem``.

        INPUT:

        - ``epsilon`` -- a rational step size; by default it stays a symbol

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: system = discretize("x'' = -x^3").map().dynamical_system(1/2)
            sage: system(system.domain()(1, 2))
            (2, 2)
        """
        from sage.dynamics.arithmetic_dynamics.affine_ds import DynamicalSystem_affine
        from sage.schemes.affine.affine_space import AffineSpace

        flat, components = self._flat, self.components() if epsilon is None else []
        if epsilon is not None:
            if (value := rational(epsilon)) is None:
                raise TypeError(f"the step size must be a rational number, not {epsilon!r}")
            fixed = {flat.gen(self._equation.step_name): value}
            quotients = [[flat.ring(p.subs(fixed)) for p in q] for q in self._expanded.components()]
            if not all(denominator for _, denominator in quotients):
                raise InputError(f"every step of size {value} is singular; choose another")
            flat = FlatRing(flat.variables, self._equation.parameters)
            components = [flat.fraction(*map(flat.converted, q)) for q in quotients]
        return DynamicalSystem_affine(components, domain=AffineSpace(flat.tower))

    @property
    def _flat(self) -> FlatRing:
        return self._expanded.flat

    def _fractions(self, quotients: list[Quotient]) -> list[RationalFunction]:
        # Scaling helps a reader; on a long formula it would only double the time.
        short = sum(p.number_of_terms() for q in quotients for p in q) <= _SCALED_TERMS
        return self._flat.reduced_fractions([normalized(*q) if short else q for q in quotients])

    @cached_property
    def _components(self) -> list[RationalFunction]:
        components = self._fractions(self._expanded.components())
        return checked(components, self._check.components, self._direction)

    @cached_property
    def _compact(self) -> CompactMap:
        compact = CompactMap(self)
        step_of(compact)  # one that is too large is refused now, and not on first use
        return compact

    def _blocks(self) -> list[Block]:
        title = map_title(self._equation.ode, self._direction)
        if self._equation.terms_of_new_point() > MOST_EXPANDED_TERMS:
            return [Paragraph([*title, " (not expanded; see compact() and components())"])]
        return [Paragraph(title), *map_equations(self)]

    def _key(self) -> Data:
        return self._direction, scheme_key(self._equation.ode)

    @exclusive
    def __reduce__(self) -> tuple[Data, ...]:
        return saved_as("restore_map", self._parts.saved(), self._direction)


def restore_map(data: Data, direction: int) -> BirationalMap:
    return BirationalMap(Discretization(data), direction)


def map_equations(Psi: BirationalMap) -> list[Block]:
    """Return the expanded map as it is printed, however long it is."""
    return expanded_blocks(Psi._equation.ode, Psi.components())
