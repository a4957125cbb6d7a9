"""The independent check of what only a scheme has: residuals, D, H, E and the compact map."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache, partial
from math import prod

from ..algebra.modular.points import prime_field
from ..algebra.types import Element, Given, Polynomial, RationalFunction
from ..polarization.compact_step import CompactStep
from ..polarization.difference_equation import DifferenceEquation
from ..support.errors import SingularStepError, disagreement
from .definition import SchemeDefinition
from .map import MapCheck, Residuals
from .placements import Placements
from .residues import PRIME, Numbers, Points, defined, require

Definition = Callable[[Points, int], int]  # a value, from points and a step size


class SchemeCheck(MapCheck):
    step_name: str

    def __init__(self, equation: DifferenceEquation) -> None:
        super().__init__(equation)
        self.ode = equation.ode
        self._other_definitions = lru_cache(4)(self._definition_at)

    @cached_property
    def definition(self) -> SchemeDefinition:
        """The scheme at random parameters, once it is known to be that of the user's equation."""
        definition = SchemeDefinition(self.ode, Numbers())
        with defined("the equation that was read"):
            definition.check_source()
        return definition

    @cached_property
    def with_H(self) -> SchemeDefinition:
        """The same, once its Lagrangian is known to belong to it."""
        with defined("the Lagrangian"):
            self.definition.check_lagrangian(self.sample(self.n + 2), self.epsilon)
        return self.definition

    @property
    def epsilon(self) -> int:
        return self.numbers[self.step_name]

    def _definition_at(self, p: int, parameters: tuple[int, ...]) -> SchemeDefinition:
        return SchemeDefinition(self.ode, Numbers(p, dict(zip(self.ode.parameters, parameters))))

    def _at(self, numbers: Numbers) -> SchemeDefinition:
        given, usual = (
            (at.p, tuple(at[name] for name in self.ode.parameters))
            for at in (numbers, self.definition.numbers)
        )
        return self.definition if given == usual else self._other_definitions(*given)

    def equations(self, numbers: Numbers) -> Residuals:
        return partial(self._at(numbers).R, epsilon=numbers[self.step_name])

    def residuals(self, result: Sequence[Polynomial]) -> None:
        with defined("the residuals"):
            expected = self.definition.R(self.sample(self.n + 1), self.epsilon)
            require(list(map(self.numbers.of, result)) == expected, "the residuals")

    def denominator(self, result: Polynomial, direction: int) -> None:
        """That of the inverse map has the points reversed and the step size negated."""
        self._formula(result, lambda x, h: self._D(x[::direction], direction * h), self.n, "D")

    def invariant_density(self, result: RationalFunction) -> None:
        self._formula(
            result, lambda x, h: self.numbers.over(1, self._D(x, h)), self.n, "the density"
        )

    def volume(self) -> None:
        """dR/dx_0 must be dR/dx_n one step on, or at least have its determinant up to a sign."""
        (v, *x), zero, h = self.sample(self.n + 1), [0] * self.d, self.epsilon
        windows = [v, *x], [zero, *x], [*x, v], [*x, zero]
        values = zip(*(self.definition.R(window, h) for window in windows))
        if any((a - b - c + e) % PRIME for a, b, c, e in values):
            require((self._D(x, h) ** 2 - self._D(x[::-1], -h) ** 2) % PRIME == 0, "the density")

    def _D(self, points: Points, epsilon: int) -> int:
        scale = prod((self.n - m + 1) * epsilon**m for m in self.definition.orders)
        return self.solve(points, Numbers(PRIME, {self.step_name: epsilon}))[0] * scale % PRIME

    def conserved_quantity(self, result: Polynomial) -> None:
        self._formula(result, self.with_H.H, self.n + 1, "H")

    def kinetic_part(self, result: Polynomial) -> None:
        self._formula(result, self.with_H.T, self.n + 1, "T")

    def potential_part(self, result: Polynomial) -> None:
        self._formula(result, self.with_H.V, self.n + 1, "V")

    def first_integral(self, result: RationalFunction) -> None:
        def H_on_a_solution(points: Points, epsilon: int) -> int:
            return self.with_H.H(self.solution(points, 1, self.numbers), epsilon)

        self._formula(result, H_on_a_solution, self.n, "the first integral")

    def _formula(self, result: Element, definition: Definition, points: int, what: str) -> None:
        def compare(numbers: Numbers) -> None:
            expected = definition(self.sample(points, numbers), self.epsilon)
            require(numbers.of(result) == expected % PRIME, what)

        top = result.numerator() if result.parent().is_field() else result
        self.at_random(compare, top.number_of_terms(), what)

    def value_of_H(self, result: Element, points: Given, epsilon: Given) -> None:
        known = self.with_H.given_L
        numbers = self.numbers_for(result.parent(), [points, result], epsilon)
        # The definition divides by n+2 and reads all of L, which a small prime may not allow.
        if numbers is None or numbers.p == self.n + 2:
            return
        if numbers.p == PRIME or all(map(numbers.has_value, known.values())):
            expected = self._at(numbers).H(self.read(points, numbers), numbers.of(epsilon))
            require(numbers.of(result) == expected, "the value of H")

    def energy(self, result: Polynomial) -> None:
        require(self._at_jets(result) == self.with_H.energy(), "the energy")

    def continuous_limit(self, result: Polynomial) -> None:
        require(self._at_jets(result) == self.with_H.limit(), "the limit of H")

    def lagrangian(self, result: Polynomial) -> None:
        """It may differ from L by a total derivative, which changes neither W nor the constant."""
        definition, (*x, last) = self.with_H, self.sample(self.n + 2)
        L = definition.residues({tuple(e.sparse_iter()): c for e, c in result.dict().items()})
        shown, own = (
            (definition.W(x, last, self.epsilon, F), F.get((), 0)) for F in (L, definition.L)
        )
        require(shown == own, "the Lagrangian")

    def _at_jets(self, F: Polynomial) -> int:
        names = enumerate(F.parent().variable_names())
        return Numbers(PRIME, {name: self.definition.jet(v) for v, name in names}).of(F)

    def try_out(self, S: Given, has_H: bool) -> None:
        """Compare the public methods of S, the scheme with its parameters at ``numbers``."""
        points, epsilon = self.sample(self.n), prime_field(PRIME)(self.epsilon)
        try:
            points.append(list(map(int, S.step(points, epsilon))))
            back = S.map().inverse()(points[1:], epsilon)
        except SingularStepError:
            raise disagreement("the step") from None
        require(not any(self.definition.R(points, self.epsilon)), "the step")
        require([list(map(int, point)) for point in back] == points[:-1], "the inverse map")
        if has_H:
            # Off the solutions, where no error can hide in a multiple of the residuals.
            points = self.sample(self.n + 1)
            expected = self.with_H.H(points, self.epsilon)
            require(int(S.conserved_quantity_at(points, epsilon)) == expected, "the value of H")


class CompactCheck:
    """Gives each symbol the value that its description promises, and compares the system there."""

    def __init__(self, check: SchemeCheck, step: CompactStep) -> None:
        epsilon, what = check.epsilon, "the compact map"
        x, d, p = check.sample(check.n), check.d, PRIME
        values = {name: check.numbers[name] for name in step.points.index}
        for i, name in step.extrapolations.items():
            values[name] = step.extrapolated(x, i) % p
        for slots in set(map(step.slots, step.averages)):
            group = {a: name for a, name in step.averages.items() if step.slots(a) == slots}
            placements = Placements([x[j] for j in slots], epsilon, check.numbers)
            values.update(zip(group.values(), placements.pol([{a.monomial: 1} for a in group])))
        self.step, self.numbers = step, Numbers(p, values)

        self._check, self._known, self._direction = check, x, step.direction

        # Both are affine in the new point, so at two random ones they show the same ratio only if
        # each row of B x_n - r is a multiple of its residual.
        entries = {place: self.numbers.of(entry) for place, entry in step.entries.items()}
        rows, residuals = [], []
        for new in check.sample(check.n + 2)[-2:]:
            row, factors = [0] * d, [*new, -1]
            for (i, j), entry in entries.items():
                row[i] = (row[i] + entry * factors[j]) % p
            rows.append(row)
            residuals.append(self._residuals(new))
        pairs = zip(*rows, *residuals)
        require(all(a and (a * S - b * R) % p == 0 for a, b, R, S in pairs), what)

    def _residuals(self, new: Sequence[int]) -> list[int]:
        window = [*self._known, new] if self._direction > 0 else [new, *self._known]
        return self._check.definition.R(window, self._check.epsilon)

    def check_definitions(self, definitions: Mapping[str, Element]) -> None:
        agree = all(self.numbers.of(F) == self.numbers[name] for name, F in definitions.items())
        require(agree, "the symbols of the compact map")

    def check_new_point(self, point: Sequence[RationalFunction]) -> None:
        with defined("the compact map"):
            require(not any(self._residuals(list(map(self.numbers.of, point)))), "the compact map")
