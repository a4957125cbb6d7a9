"""The equations of an ``Original`` in a tower, solved for their highest derivatives."""

from collections.abc import Sequence
from functools import cached_property

from ...algebra.sparse import scaled, summed
from ...algebra.tree import Node, made, number
from ...algebra.types import Terms
from ...display.letters import derivative
from ...ode.jets import negated
from ...ode.names import check_order
from ...ode.original import Original
from ...support.errors import InputError
from .monomials import product
from .tower import Rates, Tower, too_large

_MOST_COUPLED = 6  # Cramer's rule takes n! products

Row = dict[int | None, Terms]  # what multiplies each highest derivative, and under None the rest


class Motion:
    """``rates`` gives the derivative of the time, and of each derivative below its order."""

    def __init__(self, original: Original, parameters: Sequence[str]) -> None:
        self.original, names, L = original, original.variables, original.lagrangian
        trees = [L] if L else original.equations
        found = [n.value[1] for tree in trees for n in tree.walk() if n.kind == "derivative"]
        highest = check_order(max(found, default=0))
        if L and highest > 1:
            raise InputError(
                "a Lagrangian with functions, denominators or the time may hold first derivatives "
                "only; give its equations instead"
            )
        self.tower = tower = Tower(names, original.time, parameters, 2 if L else highest)
        self._shifts: Rates = {
            g: tower.one if name == original.time else tower.of(tower.jets[name, a + 1])
            for (name, a), g in tower.jets.items()
            if name == original.time or (name, a + 1) in tower.jets
        }
        self.equations = self._euler_lagrange(tower(L)) if L else list(map(tower, trees))
        used = {g for F in self.equations for g in tower.jets_in(F)}
        orders = {name: a for (name, a), g in tower.jets.items() if g in used}
        for name in (name for name in names if not orders.get(name)):
            raise InputError(
                f"no derivative of {name} is left in the equations, so they do not determine it; "
                "eliminate it, make it a parameter, or list all that vary in variables="
            )
        self.orders = tuple(orders[name] for name in names)
        self._tops = [tower.jets[jet] for jet in zip(names, self.orders)]
        self.rows = list(map(self._row, self.equations))
        self.highest = self._solved([dict(row) for row in self.rows])
        self.rates = dict(self._shifts)
        for name, m, top in zip(names, self.orders, self._tops):
            self.rates[tower.jets[name, m - 1]] = self.highest[top]

    def _partial(self, F: Terms, name: str, order: int) -> Terms:
        return self.tower.derivative(F, {self.tower.jets[name, order]: self.tower.one})

    def _euler_lagrange(self, L: Terms) -> list[Terms]:
        tower, rates, equations = self.tower, dict(self._shifts), []
        for name in self.original.variables:
            change = tower.derivative(self._partial(L, name, 1), rates)
            equations.append(tower.simplified(summed([change, negated(self._partial(L, name, 0))])))
        return equations

    @cached_property
    def energy(self) -> Node:
        assert self.original.lagrangian
        tower, L = self.tower, self.tower(self.original.lagrangian)
        work = (
            tower.times(self._partial(L, name, 1), tower.of(tower.jets[name, 1]))
            for name in self.original.variables
        )
        return tower.tree(tower.simplified(summed([*work, negated(L)])))

    def as_trees(self) -> tuple[Node, ...]:
        """Return the equations: solved, if no highest derivative is coupled to another."""
        tree = self.tower.tree
        if any(len(row.keys() - {None}) > 1 for row in self.rows):
            return tuple(made("equation", tree(F), number(0)) for F in self.equations)
        sides = ((self.tower.of(g), self.tower.simplified(self.highest[g])) for g in self._tops)
        return tuple(made("equation", *map(tree, pair)) for pair in sides)

    def _row(self, F: Terms) -> Row:
        row: Row = {}
        tops, generators = set(self._tops), self.tower.generators
        for monomial, c in F.items():
            highest = tuple((g, e) for g, e in monomial if generators[g].jets & tops)
            top = highest[0][0] if highest else None
            if highest and (top not in tops or highest != ((top, 1),)):
                raise InputError(
                    f"the equations are not linear in the highest derivatives ({self._names()}), "
                    "so a step would have several solutions; solve for them, or differentiate the "
                    "equation"
                )
            row.setdefault(top, {})[product(monomial, tuple((g, -1) for g, _ in highest))] = c
        return self._without_zeros(row)

    def _names(self) -> str:
        jets = list(zip(self.original.variables, self.orders))[:8]
        return ", ".join(derivative(*jet).text for jet in jets)

    def _without_zeros(self, row: Row) -> Row:
        return {g: F for g, F in row.items() if F and (g is None or not self.tower.is_zero(F))}

    def _solved(self, rows: list[Row]) -> dict[int, Terms]:
        """Eliminate while that brings no needless denominator, and then use Cramer's rule."""
        tower, eliminated = self.tower, list[tuple[int, Row]]()
        while pivot := next(filter(None, map(_pivot, rows)), None):
            g, row = pivot
            rows = [other for other in rows if other is not row]
            factor = negated(tower.reciprocal(row.pop(g)))
            eliminated.append((g, side := {h: tower.times(F, factor) for h, F in row.items()}))
            for k, other in enumerate(rows):
                if entry := other.pop(g, None):
                    for h, F in side.items():
                        other[h] = summed([other.get(h, {}), tower.times(entry, F)])
                    rows[k] = self._without_zeros(other)
        done = {g for g, _ in eliminated}
        values = self._by_cramer(rows, [g for g in self._tops if g not in done])
        for g, side in reversed(eliminated):
            parts = (F if h is None else tower.times(F, values[h]) for h, F in side.items())
            values[g] = summed(parts)
        return values

    def _by_cramer(self, rows: list[Row], unknowns: list[int]) -> dict[int, Terms]:
        if len(rows) > _MOST_COUPLED:
            raise too_large("highest derivatives with a matrix that varies", _MOST_COUPLED)
        if self.tower.is_zero(determinant := self._determinant(rows, unknowns)):
            raise InputError(
                f"the equations do not determine the highest derivatives ({self._names()}): their "
                "matrix is singular, which hides a constraint; differentiate it, or eliminate a "
                "variable"
            )
        factor, values = negated(self.tower.reciprocal(determinant)), {}
        for g in unknowns:
            top = self._determinant(rows, [None if h == g else h for h in unknowns])
            values[g] = self.tower.times(self.tower.simplified(top), factor)
        return values

    def _determinant(self, rows: list[Row], columns: Sequence[int | None]) -> Terms:
        summands = [] if rows else [self.tower.one]
        for k, g in enumerate(columns):
            if g in rows[0]:
                minor = self._determinant(rows[1:], [*columns[:k], *columns[k + 1 :]])
                summands.append(scaled(self.tower.times(rows[0][g], minor), (-1) ** k))
        return summed(summands)


def _pivot(row: Row) -> tuple[int, Row] | None:
    """Find a highest derivative that is alone in its equation, or has a constant factor."""
    tops = [g for g in row if g is not None]
    return next(((g, row) for g in tops if len(tops) == 1 or row[g].keys() == {()}), None)
