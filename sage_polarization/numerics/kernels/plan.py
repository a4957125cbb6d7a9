"""
The step of a large system as arrays of indices: the tables of ``Polarization``, laid out flat.

All numbers of a step stand in one vector. It holds 1, then the slots at x_0, x_1, ..., x_n with
the unknown left out, then the entries of the tables. Each monomial of the scheme is a table entry,
plus table entries times the differences that end at x_n, and only those hold the unknown.
"""

from typing import NamedTuple

import numpy

from ...algebra.types import Array
from ...polarization.pol import Polarization, placements
from ..coefficients import Coefficients, pattern
from ..precision import rounded


class Products(NamedTuple):
    """The next entries of the vector: each is the sum of a run of ``left`` times ``right``."""

    starts: Array
    left: Array
    right: Array


class Plan:
    """
    A *part* is the factor of one difference in one equation, or all that holds no such difference.

    Part p is the sum of ``coefficients * vector[sources]`` from ``starts[p]`` on. It goes into the
    right side times ``vector[endings[p]]``, and into ``entries[p]`` of the matrix times
    epsilon^``powers[p]``, unless that power is -1.
    """

    def __init__(self, terms: Coefficients) -> None:
        ode = terms.ode
        self.terms, self.n, self.d = terms, n, d = terms, ode.span, ode.dimension
        self.orders = orders = numpy.array(ode.orders)
        self.width = (n + 1) * d
        # As ``slots.advanced``: a slot gains epsilon times its source, or else is replaced by it.
        k, i = numpy.divmod(numpy.arange(self.width), d)
        self.gains, self.origins = k < orders[i], numpy.where(k < n, k + 1, orders[i]) * d + i

        self.size, self.tables = 1 + (n + 1) * self.width, list[Products]()
        pol = Polarization([dict.fromkeys(terms.monomials, 1)], n + 1, d)
        tables = [{0: 0}]
        for _ in range(n):
            tables.append(self._next_table(pol, tables))
        self._collect_parts(pol, tables)

    def _difference(self, a: Array, i: Array, start: Array) -> Array:
        return 1 + start * self.width + a * self.d + i

    def _next_table(self, pol: Polarization, tables: list[dict[int, int]]) -> dict[int, int]:
        j, table, starts, pairs = len(tables) - 1, {}, list[int](), list[tuple[int, int]]()
        for k in pol.needed[j + 1]:
            products = [(tables[j][k], 0)] if k in tables[j] else []
            for a, i, rest in pol.divisors[k]:
                products.append((tables[j - a][rest], self._difference(a, i, j - a)))
            if len(products) == 1 and 0 in products[0]:
                table[k] = max(products[0])
            else:
                table[k] = self.size + len(starts)
                starts.append(len(pairs))
                pairs += products
        if starts:
            self.tables.append(Products(numpy.array(starts), *numpy.array(pairs).T.copy()))
            self.size += len(starts)
        return table

    def _collect_parts(self, pol: Polarization, tables: list[dict[int, int]]) -> None:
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
        self.part_rows, jets = numpy.divmod(keys[starts], none + 1)
        a, self.part_columns = numpy.divmod(jets, d)
        held = jets != none
        self.endings = numpy.where(held, self._difference(a, self.part_columns, n - a), 0)
        self.powers = numpy.where(held, self.orders[self.part_columns] - a, -1)
        self.entries = numpy.zeros(len(starts), int)
        found = pattern(self.part_rows[held], self.part_columns[held], d)
        self.rows, self.columns, self.entries[held] = found

    def coefficients(self, bits: int) -> Array:
        terms = self.terms
        counts = rounded((placements(self.n + 1, e, self.d) for e in terms.monomials), bits)
        return (terms.values(bits) / counts[terms.columns])[self._owners]

    def units(self, h: Array) -> Array:
        """Return what turns the size of each slot into a size of its variable's unknown."""
        k, i = numpy.divmod(numpy.arange(self.width), self.d)
        powers = numpy.array([abs(h) ** -p for p in range(self.orders.max() + 1)])
        return powers[numpy.maximum(self.orders[i] - k, 0)]
