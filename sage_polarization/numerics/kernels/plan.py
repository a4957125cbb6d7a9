"""
The linear system B u = b of a step, as arrays of indices into one vector of numbers.

The vector holds 1, then the state advanced 0, 1, ..., n times with the unknown u set to 0, then the
entries of the tables t_1..t_n of ``Polarization``. Each table entry is a sum of products of earlier
numbers. In each equation, the terms that multiply one difference Delta^a x_i ending at x_n form a
*group*. That difference is its value at u = 0 plus epsilon^(m-a) u_i, where m is the order of x_i,
so the group contributes to b and to one entry of B. The terms without x_n form one more group.
"""

from collections.abc import Sequence

import numpy

from ...algebra.types import Array, Scalar
from ...polarization.pol import Polarization, placements
from ..floats import Coefficients, pattern, rounded


class Plan:
    """
    Table entry k sums ``vector[left] * vector[right]`` from ``table_starts[k]`` to the next start.

    Group g sums ``coefficients * vector[sources]`` likewise, from ``starts[g]``. Times
    ``vector[endings[g]]`` it is subtracted from row ``group_rows[g]`` of b. Times
    epsilon^``powers[g]`` it is added to entry ``entries[g]`` of B, unless that power is -1.
    """

    def __init__(self, terms: Coefficients, sizes: Sequence[Scalar]) -> None:
        n, d = terms.ode.span, terms.ode.dimension
        self.terms, self.sizes, self.n, self.d = terms, sizes, n, d
        self.orders = orders = numpy.array(terms.ode.orders)
        self.width = (n + 1) * d
        # As ``state.advanced``: an entry adds epsilon times its successor, or is replaced by it.
        k, i = numpy.divmod(numpy.arange(self.width), d)
        self.accumulates = k < orders[i]
        self.successors = numpy.where(k < n, k + 1, orders[i]) * d + i

        pol = Polarization([dict.fromkeys(terms.monomials, 1)], n + 1, d)
        self._collect_groups(pol, self._lay_out_tables(pol))

    def _difference(self, a: Array, i: Array, start: Array) -> Array:
        """Return the index in the vector of Delta^a x_start of variable i."""
        return 1 + start * self.width + a * self.d + i

    def _lay_out_tables(self, pol: Polarization) -> list[dict[int, int]]:
        """Follow ``Polarization.absorb``, with indices in the vector in place of numbers."""
        tables, starts, pairs = [{0: 0}], [0], list[tuple[int, int]]()
        self.size, self.table_bounds = 1 + (self.n + 1) * self.width, [0]
        for j in range(self.n):
            tables.append(table := {})
            for k in pol.needed[j + 1]:
                products = [(tables[j][k], 0)] if k in tables[j] else []
                for a, i, rest in pol.divisors[k]:
                    products.append((tables[j - a][rest], self._difference(a, i, j - a)))
                if len(products) == 1 and 0 in products[0]:  # 1 times a number that is there
                    table[k] = max(products[0])
                else:
                    table[k], self.size = self.size, self.size + 1
                    pairs += products
                    starts.append(len(pairs))
            self.table_bounds.append(len(starts) - 1)
        self.table_starts = numpy.array(starts)
        self.left, self.right = numpy.array(pairs, int).reshape(-1, 2).T.copy()
        return tables

    def _collect_groups(self, pol: Polarization, tables: list[dict[int, int]]) -> None:
        """Split each term into summands, one for each factor that can end at x_n; sort them."""
        n, d, terms, none = self.n, self.d, self.terms, self.width
        index = {monomial: k for k, monomial in enumerate(pol.monomials)}
        firsts, summands = [0], list[tuple[int, int]]()
        for k in map(index.__getitem__, terms.monomials):
            summands += [(a * d + i, tables[n - a][rest]) for a, i, rest in pol.divisors[k]]
            summands += [(none, tables[n][k])] if k in tables[n] else []
            firsts.append(len(summands))
        counts = numpy.diff(firsts)[terms.columns]
        owners = numpy.repeat(numpy.arange(len(terms)), counts)
        within = numpy.arange(len(owners)) - (counts.cumsum() - counts)[owners]
        jets, sources = numpy.array(summands)[numpy.array(firsts)[terms.columns[owners]] + within].T

        keys = terms.rows[owners] * (none + 1) + jets
        order = numpy.argsort(keys, kind="stable")
        self.sources, self._owners, keys = sources[order], owners[order], keys[order]
        (starts,) = numpy.nonzero(numpy.diff(keys, prepend=-1))
        self.starts = numpy.append(starts, len(keys))
        self.group_rows, jets = numpy.divmod(keys[starts], none + 1)
        a, self.group_columns = numpy.divmod(jets, d)
        has_unknown = jets != none
        self.endings = numpy.where(has_unknown, self._difference(a, self.group_columns, n - a), 0)
        self.powers = numpy.where(has_unknown, self.orders[self.group_columns] - a, -1)
        self.entries = numpy.zeros(len(starts), int)
        found = pattern(self.group_rows[has_unknown], self.group_columns[has_unknown], d)
        self.rows, self.columns, self.entries[has_unknown] = found

    def coefficients(self, bits: int) -> Array:
        terms = self.terms
        counts = rounded((placements(self.n + 1, e, self.d) for e in terms.monomials), bits)
        return (terms.values(bits) / counts[terms.columns])[self._owners]

    def units(self, h: Array) -> Array:
        """Return |h|^(k-m) for entry k < m of the state, else 1: it converts to the units of u."""
        k, i = numpy.divmod(numpy.arange(self.width), self.d)
        powers = numpy.array([abs(h) ** -p for p in range(self.orders.max() + 1)])
        return powers[numpy.maximum(self.orders[i] - k, 0)]
