"""The independent check of the compact map, at a random point."""

from collections.abc import Mapping, Sequence

from ..algebra.types import Element, RationalFunction
from ..polarization.compact_step import CompactStep
from .placements import Placements
from .residues import PRIME, Numbers, defined, require
from .scheme import SchemeCheck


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
