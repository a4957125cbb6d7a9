"""
Finding a Lagrangian from the equations.

N P is variational exactly if its linearization is self-adjoint (Helmholtz), and that is a linear
condition on the constant matrix N. In the paper's case N is K^-1 up to its sign.
"""

from collections.abc import Iterable, Sequence
from math import comb
from random import Random

from ..algebra.linear import Echelon, Row, inverse
from ..algebra.modular.points import RandomPoint
from ..algebra.sparse import gradient, mapped, rows_of, scaled, summed
from ..algebra.types import Entries, Monomial, Ring, Terms
from ..support.limits import Budget, OverBudget
from .jets import total_derivative
from .lagrangian import FOUND, Lagrangian, standard_matrix, with_matrix

NONE = "no constant invertible matrix makes the equations variational"
UNFINISHED = (
    "the search for a Lagrangian was too large to finish; give it with lagrangian=, or with "
    "potential= and K="
)

_MOST_WORK = 4_000_000
_MOST_UNKNOWNS = 100_000


def find_lagrangian(P: Sequence[Terms], orders: Sequence[int], field: Ring) -> Lagrangian | str:
    """Return a Lagrangian for variables of these orders, or else the reason why there is none."""
    d, m = len(P), max(orders)
    standard = standard_matrix(m, d, field)
    if standard is None and min(orders) == m:  # a skew matrix of odd size is singular
        return NONE
    if standard and (lagrangian := with_matrix(P, standard, m, field, FOUND)):
        return lagrangian
    work = 2 * d * sum(len(monomial) for equation in P for monomial in equation)
    if work > _MOST_WORK + 2 * d * d or d * d > _MOST_UNKNOWNS + 1:
        return UNFINISHED

    unknowns = _unknowns(d)
    basis = solve_conditions(_conditions(P, unknowns), len(unknowns), field)
    if basis is None:
        return UNFINISHED
    K = invertible_member([{unknowns[k]: c for k, c in N.items()} for N in basis], d, field)
    return NONE if K is None else with_matrix(P, K, m, field, FOUND) or UNFINISHED


def solve_conditions(rows: Iterable[Row], unknowns: int, field: Ring) -> list[Row] | None:
    """Return a basis of the solutions, or None if that is too much work."""
    # Modulo a prime, at random parameters, it is cheap to see which conditions matter.
    point, modular = RandomPoint(field.variable_names()), Echelon(budget=Budget(_MOST_WORK))
    essential = []
    try:
        for row in sorted(rows, key=len):
            if modular.add(mapped(row, point)):
                essential.append(row)
            if len(essential) == unknowns:
                return []
    except OverBudget:
        return None
    return Echelon(essential).kernel(unknowns, field.one())


def invertible_member(basis: Sequence[Entries], d: int, field: Ring) -> Entries | None:
    """Return the inverse K of a simple matrix in a span, scaled to the first entry 1, or None."""
    point = RandomPoint(field.variable_names())
    weights = _invertible_combination([mapped(N, point) for N in basis], d, point.random)
    if weights is None:
        return None
    K: Entries = inverse(_combination(weights, basis), d, field.one()) or {}
    first = K[min(K)]
    return mapped(K, lambda entry: entry / first)


def _unknowns(d: int) -> list[tuple[int, int]]:
    """The places of N. Elimination leaves the last ones free: those near the diagonal."""
    below = [(i, j) for i in range(d) for j in range(i)]
    return below + [(i, i + gap) for gap in reversed(range(d)) for i in range(d - gap)]


def _conditions(P: Sequence[Terms], unknowns: list[tuple[int, int]]) -> Iterable[Row]:
    """
    Return the linear conditions on N, one for each coefficient of entry (i, j) of D - D*.

    Here D is the linearization of N P, an operator in d/dt, and i <= j is enough.
    """
    d, column = len(P), {place: k for k, place in enumerate(unknowns)}
    rows: dict[tuple[int, int, int, Monomial], Row] = {}

    def add(i: int, j: int, power: int, unknown: int, factor: int, coefficient: Terms) -> None:
        for monomial, c in coefficient.items():
            row = rows.setdefault((i, j, power, monomial), {})
            row[unknown] = row.get(unknown, 0) + factor * c

    for k, equation in enumerate(P):
        for v, partial in gradient(equation).items():
            a, j = divmod(v, d)
            for i in range(j + 1):
                add(i, j, a, column[i, k], 1, partial)
            # The adjoint of partial (d/dt)^a, by Leibniz's rule.
            for power in range(a, -1, -1):
                for i in range(j, d):
                    add(j, i, power, column[i, k], -((-1) ** a) * comb(a, power), partial)
                if not power or not (partial := total_derivative(partial, d)):
                    break
    return rows.values()


def _combination(weights: Sequence[int], basis: Sequence[Entries]) -> Entries:
    return summed(scaled(N, weight) for weight, N in zip(weights, basis) if weight)


def _invertible_combination(basis: Sequence[Entries], d: int, random: Random) -> list[int] | None:
    """Return weights that make the sum invertible, as few and as small as come easily."""

    def rank(weights: list[int]) -> int:
        return len(Echelon(rows_of(_combination(weights, basis), d)).rows)

    if rank([random.randrange(1, 10**9) for _ in basis]) < d:
        return None
    weights, reached = [0] * len(basis), 0
    for k in reversed(range(len(basis))):
        more = [*weights[:k], 1, *weights[k + 1 :]]
        if reached < d and (higher := rank(more)) > reached:
            weights, reached = more, higher
    size = 2
    while rank(weights) < d:
        weights, size = [random.randrange(size) for _ in basis], size + 1
    return weights
