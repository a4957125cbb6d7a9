"""The example of each order in the tables: a system whose results are tested on one step."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeVar

from sage.all import QQ

from ..algebra.rings import polynomial_ring, value_at
from ..algebra.types import Data, Point, Polynomial, RationalFunction, Scalar
from ..api.birational_map import BirationalMap
from ..api.compact_map import compact_data, step_of
from ..api.scheme import discretization_of, discretize
from ..display.blocks import Block, Grid, Heading, Paragraph, in_pairs
from ..display.equations import equation_data, ode_block, structure_rows
from ..display.letters import POL, Math, plain, symbol
from ..display.maps import compact_blocks
from ..display.notation import joined, spell
from ..proofs.claims import CLAIMS
from ..proofs.verdict import PROVED, UNDECIDED
from ..support.errors import SelfCheckError
from .table_formulas import H_EPSILON

_EXPANDED_UP_TO = 6  # the highest order whose map and H are multiplied out
_LONGEST_NUMBER = 60
Result = TypeVar("Result")

_AVERAGE = Math("s_i_j = pol_m(x^i*y^j)", f"s_{{i,j}} = {POL}_m (x^i y^j)")
_KNOWN = Math("(x_0, y_0), ..., (x_(m-1), y_(m-1))", r"(x_0, y_0), \dots, (x_{m-1}, y_{m-1})")
_HAT = Math("(x_hat, y_hat)", r"(\hat{x}, \hat{y})")
_START = plain("(x_j, y_j) = ((j+1)/2, (1-j)/3)")


class WorkedSystem:
    """
    A system of order m in two variables, with its ``blocks``, JSON ``data`` and ``results``.

    A result that the independent check disagrees with is *withheld*: it becomes None, the
    objection is recorded, and the system fails.
    """

    def __init__(self, m: int) -> None:
        x, y = polynomial_ring(QQ, ["x", "y"]).gens()
        U = (x ** (m + 2) + y ** (m + 2)) / (m + 2) + x**m * y + x**2 / 2 - y
        K = [[0, 2], [-2, 0]] if m % 2 else [[2, 1], [1, 1]]
        S = self.scheme = discretize(potential=U, K=K, order=m)
        self._ode = discretization_of(S).ode
        self.m, self.expanded, self.epsilon = m, m <= _EXPANDED_UP_TO, QQ((1, 3))
        self.start = [(QQ((j + 1, 2)), QQ((1 - j, 3))) for j in range(m)]
        self.objections: list[str] = []
        report = self._unless_withheld(S.verify)
        verdicts = {c: UNDECIDED if report is None else report[c].status for c in CLAIMS}
        checks = {words: bool(self._unless_withheld(f)) for words, f in self._comparisons().items()}
        sizes = self._unless_withheld(self._sizes) if self.expanded else None
        self.data: dict[str, Data] = {
            **(self._unless_withheld(lambda: equation_data(self._ode)) or {}),
            "compact_map": self._unless_withheld(lambda: compact_data(S.map().compact())),
            "next_point": self._unless_withheld(lambda: list(map(str, self._orbit[m]))),
            "conserved_quantity": self._unless_withheld(lambda: str(self._H)),
            "expanded": self.expanded,
            "terms": sizes,
            "epsilon": str(self.epsilon),
            "points": [list(map(str, point)) for point in self.start],
            "checks": checks,
            "objections": self.objections,
            "verdicts": verdicts,
        }
        self.blocks: list[Block] = []
        for part in self._system_blocks, self._map_blocks, self._step_blocks:
            self.blocks += self._unless_withheld(part) or []
        # The outcome comes last, since the data and the blocks may themselves meet objections.
        passed = {**checks, "the independent check agrees": not self.objections}
        self.results = {c: "passed" if ok else "FAILED" for c, ok in passed.items()}
        self.results |= {f"{claim}, for this system": status for claim, status in verdicts.items()}
        failures = [(r, check) for check, r in self.results.items() if r not in ("passed", PROVED)]
        self.holds = not failures
        if failures:
            self.blocks.append(Grid(("result", "check"), failures))
        self.blocks += [Paragraph(text[0].upper() + text[1:]) for text in self.objections]

    def _unless_withheld(self, work: Callable[[], Result]) -> Result | None:
        try:
            return work()
        except SelfCheckError as error:
            if str(error) not in self.objections:
                self.objections.append(str(error))
            return None

    @cached_property
    def _orbit(self) -> list[Point]:
        return [tuple(point) for point in self.scheme.orbit(self.start, self.epsilon, 2)]

    @cached_property
    def _H(self) -> Scalar:
        return self.scheme.conserved_quantity_at(self._orbit[:-1], self.epsilon)

    def _comparisons(self) -> dict[str, Callable[[], bool]]:
        S, Psi, epsilon = self.scheme, self.scheme.map(), self.epsilon
        evaluated = {
            "a step and then an inverse step return to the start": lambda: (
                list(map(tuple, Psi.inverse()(self._orbit[1:-1], epsilon))) == self.start
            ),
            "H has the same value after a step": lambda: (
                S.conserved_quantity_at(self._orbit[1:], epsilon) == self._H
            ),
        }
        expanded = {
            "the explicit map agrees with the step": lambda: (
                self._image(Psi, self.start) == self._orbit[1:-1]
            ),
            "the explicit inverse returns to the start": lambda: (
                self._image(Psi.inverse(), self._orbit[1:-1]) == self.start
            ),
            "the residuals vanish on the step": lambda: (
                not any(self._at(r, self._orbit[:-1]) for r in S.equations())
            ),
            "the expanded H has that value": lambda: (
                self._at(S.conserved_quantity(), self._orbit[1:]) == self._H
            ),
        }
        return {**evaluated, **expanded} if self.expanded else evaluated

    def _at(self, polynomial: Polynomial, points: Sequence[Point]) -> Scalar:
        value = polynomial(*(c for point in points for c in point))
        return value_at(polynomial.base_ring()(value), [self.epsilon], QQ)

    def _image(self, Psi: BirationalMap, points: Sequence[Point]) -> list[Point]:
        parts = ((c.numerator(), c.denominator()) for c in Psi.components())
        values = [self._at(top, points) / self._at(bottom, points) for top, bottom in parts]
        return list(zip(values[::2], values[1::2]))

    def _sizes(self) -> dict[str, list[list[int]]]:
        """Count the terms above and below the bar in the new point of the map and its inverse."""

        def sizes(point: Sequence[RationalFunction]) -> list[list[int]]:
            return [[p.number_of_terms() for p in (c.numerator(), c.denominator())] for c in point]

        Psi = self.scheme.map()
        forward, backward = Psi.components()[-2:], Psi.inverse().components()[:2]
        return {"map": sizes(forward), "inverse": sizes(backward)}

    def _system_blocks(self) -> list[Block]:
        rows = [*ode_block(self._ode).rows, *structure_rows(self._ode)]
        return [Paragraph("The worked system is"), in_pairs(rows)]

    def _map_blocks(self) -> list[Block]:
        compact = self.scheme.map().compact()
        step = compact_blocks(step_of(compact), compact.new_point, None)
        return [Paragraph("Its map gives the new point"), *step]

    def _step_blocks(self) -> list[Block]:
        """One step in numbers, for a reader who wants to check the formulas."""
        values = [joined(spell(c)) for c in (*self._orbit[self.m], self._H)]
        if max(len(value.text) for value in values) > _LONGEST_NUMBER:
            return []
        names = symbol(f"x_{self.m}"), symbol(f"y_{self.m}"), H_EPSILON
        x, y, H = (joined([name, plain(value.text)], " = ") for name, value in zip(names, values))
        return [Paragraph(["Trial step: ", x, ", ", y, ", ", H, "."])]


def introduction_blocks(systems: Sequence[WorkedSystem]) -> list[Block]:
    """Say once how the worked systems are checked and shown, with the outcomes side by side."""
    results = [system.results for system in systems]
    rows = [[check, *(r.get(check, "-") for r in results)] for check in max(results, key=len)]
    checked: list[str | Math] = [
        "Each order has a system in two variables, on which the package's results are checked "
        "against each other in exact arithmetic. ",
        f"The trial step has epsilon = {systems[0].epsilon}",
        *(", and starts from the points ", _START, " for j = 0..m-1."),
    ]
    if not all(system.expanded for system in systems):
        checked.append(f" Above order {_EXPANDED_UP_TO} the map is evaluated, not expanded.")
    shown: list[str | Math] = [
        *("Each order below has the parts of ", H_EPSILON, " written out, and then its system. "),
        *("The maps are shown in the symmetric functions ", _AVERAGE, " of the known points "),
        *(_KNOWN, ", and in the point ", _HAT, " at which Delta^m would vanish. "),
        "The inverse map is the same with the points in reverse order and epsilon negated.",
    ]
    return [
        Heading("The worked systems"),
        Paragraph(checked),
        Grid(["check", *(f"m = {system.m}" for system in systems)], rows, divisible=True),
        Paragraph(shown),
    ]
