"""
What the package needs to know of a birational map.

A map of span n in d variables takes n points (x_0, ..., x_(n-1)), each with d coordinates, to
(x_1, ..., x_n). It is given by d equations R(x_0, ..., x_n) = 0 that are linear in the new point:

    R = B x_n - r,    where B and r depend on x_0, ..., x_(n-1).

For Lyness's recurrence x_2 x_0 = a + x_1, the span is 2, B = x_0 and r = a + x_1.

Exact orbits, the proofs of a user's formulas and discovery compute only with the two classes here.
A scheme is one source of maps, and a ``recurrence`` that a user types is the other.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence

from ..algebra.linear import Row, eliminate, field_determinant, most_terms
from ..algebra.rings import FlatRing, point_names, points_of, value_at
from ..algebra.sparse import total
from ..algebra.types import (
    Element,
    FlatPolynomial,
    Given,
    Point,
    Polynomial,
    Quotient,
    Ring,
    Scalar,
)
from ..support.errors import InputError, NotApplicableError
from ..support.numbers import whole_number
from .index import Index

_LONGEST_PERIOD = 100

Split = Callable[[Scalar], Quotient]


def read_period(given: Given) -> int:
    """Return the number of steps after which a function is to have its value again."""
    if (period := whole_number(given, "the period", 1)) > _LONGEST_PERIOD:
        raise InputError(f"the period may be at most {_LONGEST_PERIOD}, not {period}")
    return period


class Step(ABC):
    """The equations of a map over one commutative ring, with values for its scalars."""

    @abstractmethod
    def system(self, points: Sequence[Point], weights: Point | None = None) -> list[Row]:
        """
        Return the rows of B at n points, each as {column: entry}, with r as column d.

        With ``weights`` the points are homogeneous, x_j = points[j] / weights[j], and each row is
        multiplied by whatever clears its denominators. Degrees and exact orbits use this form. For
        Lyness's recurrence the row is then {0: x0*w1, 1: (a*w1 + x1)*w0}.
        """

    @abstractmethod
    def derivative(self, points: Sequence[Point]) -> list[Row]:
        """Return the rows of C = dR/dx_0 at n+1 points."""

    @property
    @abstractmethod
    def backward(self) -> "Step":
        """The step of the inverse map. It gives x_0 from x_n, ..., x_1, in that order."""

    @property
    def following(self) -> "Step":
        """The step after this one. It is another only if the coefficients depend on the index."""
        return self

    def towards(self, direction: int) -> "Step":
        """Return the step from x_0..x_(n-1) to x_n, or to x_(-1) for the direction -1."""
        return self if direction > 0 else self.backward.following

    def new_point(self, points: Sequence[Point]) -> list[Element] | None:
        """Return x_n over an exact field, or None if B is singular."""
        return eliminate(self.system(points))

    def jacobian(self, points: Sequence[Point]) -> tuple[list[Row], list[Row]]:
        """
        Return two matrices at x_0..x_n, such that det DPsi is the quotient of their determinants.

        Differentiating R = 0 gives det DPsi = (-1)^(n d) det C / det B.
        """
        C = self.derivative(points)
        if (len(points) - 1) * len(C) % 2:
            C[0] = {j: -entry for j, entry in C[0].items()}
        return C, self.system(points[:-1])

    def jacobian_at(self, points: Sequence[Point]) -> Element:
        """Return det DPsi over a field, at a solution x_0..x_n."""
        top, bottom = map(field_determinant, self.jacobian(points))
        return top / bottom


class Map(ABC):
    """
    A birational map, with nothing expanded.

    Its *scalars* are its step size, if it has one, its parameters, and the names of its ``index``,
    if its coefficients depend on that. Only ``step`` must be defined. The other methods have
    defaults that suit any small map.
    """

    def __init__(
        self,
        variables: Sequence[str],
        span: int,
        parameters: Sequence[str] = (),
        step_name: str | None = None,
        index: Index | None = None,
    ) -> None:
        self.variables, self.span, self.dimension = tuple(variables), span, len(variables)
        self.parameters, self.step_name, self.index = tuple(parameters), step_name, index
        self._symbols = (*parameters, *(index.names if index else ()))
        self.scalars = (step_name, *self._symbols) if step_name else self._symbols
        self._windows: dict[int, FlatRing] = {}

    @abstractmethod
    def step(self, ring: Ring, split: Split, epsilon: Quotient | None) -> Step:
        """
        Return the step over a ring, such as ZZ or polynomials, in which it must not divide.

        ``split(c)`` is a numerator and a denominator in that ring for c in QQ(parameters), as for
        a generator of ``rational_functions(self.parameters)``; the names of an index count as the
        last parameters. ``epsilon`` is such a pair for the step size, or None without one.
        """

    def step_at(self, field: Ring, values: Mapping[str, Element]) -> Step:
        """Return the step over a field, at a value for each scalar."""
        one, parameters = field.one(), [values[name] for name in self._symbols]
        epsilon = (values[self.step_name], one) if self.step_name else None
        return self.step(field, lambda c: (value_at(c, parameters, field), one), epsilon)

    def flat_step(self, size: int) -> Step:
        """Return the step over the flat ring of ``window(size)``."""
        flat = self.window(size)
        epsilon = (flat.gen(self.step_name), flat.ring.one()) if self.step_name else None
        return self.step(flat.ring, flat.split, epsilon)

    def window(self, size: int) -> FlatRing:
        """Return the rings of polynomials in the points x_0..x_(size-1) and the scalars."""
        if size not in self._windows:
            self._windows[size] = FlatRing(point_names(self.variables, size), self.scalars)
        return self._windows[size]

    def flat_points(self, size: int) -> list[Point]:
        return points_of(self.window(size).ring, self.dimension, size)

    def flat_equations(self) -> list[FlatPolynomial]:
        """Return R = B x_n - r, in the flat ring of x_0..x_n."""
        *known, new = self.flat_points(self.span + 1)
        rows, factors = self.flat_step(self.span + 1).system(known), [*new, -1]
        return [total(entry * factors[j] for j, entry in row.items()) for row in rows]

    def moved(self, F: Quotient, flat: FlatRing, direction: int) -> Quotient:
        """Return a flat quotient with the index one higher, or one lower."""
        return F

    def require_autonomous(self, what: str) -> None:
        if self.index:
            raise NotApplicableError(
                f"{what} needs a map whose coefficients do not depend on {self.index.letter}. "
                "Remove that dependence with specialize(). Degrees, singularity patterns and "
                "orbits can be computed for the map as it is."
            )

    # Bounds on sizes, for the memory limit. A large map should know them without expanding.

    def _flat_system(self) -> list[Row]:
        return self.flat_step(self.span).system(self.flat_points(self.span))

    def terms_of_equations(self) -> int:
        return sum(entry.number_of_terms() for row in self._flat_system() for entry in row.values())

    def terms_of_determinant(self) -> int:
        return most_terms(self._flat_system())

    def terms_of_new_point(self) -> int:
        return (self.dimension + 1) * self.terms_of_determinant()

    # Hints. They make searches and proofs shorter, and no result is wrong without them.

    def periods(self) -> list[int]:
        """Return the k for which the iterate Psi^k may have simpler integrals than Psi."""
        return [1]

    def has_positive_cofactors(self) -> bool:
        """Whether, at a generic step size, no polynomial has P(Psi) = -C P for a C near 1."""
        return False

    def multipliers_of(self, G: Polynomial) -> list[Scalar] | None:
        """Return constants c with G(x_1..x_(n+1)) - G(x_0..x_n) = <c, R>, if that is plain."""
        return None

    def least_characteristic(self) -> int:
        """Return the least positive characteristic in which the equations make sense."""
        return 2
