"""The Taylor series of a solution, in floats, for all variables at once."""

from collections.abc import Callable
from functools import partial

import numpy

from ..algebra.sparse import degree, lowered
from ..algebra.types import Array, Monomial
from .coefficients import Coefficients, pattern, sums
from .precision import DOUBLE, zeros
from .solvers import banded


class Taylor:
    """
    Each monomial is a shorter one times a variable, so its series is one convolution away.

    The equation is linear in the highest derivatives. Each further coefficient of theirs is
    therefore a solve with the same matrix: the mass matrix at the point of expansion.
    """

    def __init__(self, terms: Coefficients, bits: int) -> None:
        ode, d = terms.ode, terms.ode.dimension
        self._terms, self._bits, self._d = terms, bits, d
        self._tops = numpy.array(ode.orders) * d + numpy.arange(d)
        self._lower = numpy.array([a * d + i for i, m in enumerate(ode.orders) for a in range(m)])
        tops = set(self._tops.tolist())
        self._index: dict[Monomial, int] = {(): 0}
        splits: dict[int, list[tuple[int, int, int]]] = {}
        parent, top = [0], [-1]  # of each monomial; -1 if it has no highest derivative

        def number(e: Monomial) -> int:
            unknown = []
            while e not in self._index:
                v = next((v for v, _ in e if v in tops), e[-1][0])
                unknown.append((e, v))
                e = lowered(e, v)
            k = self._index[e]
            for e, v in reversed(unknown):
                splits.setdefault(degree(e), []).append((len(parent), k, v))
                parent.append(k)
                top.append(v % d if v in tops else -1)
                k = self._index[e] = len(parent) - 1
            return k

        self._columns = numpy.array([number(e) for e in terms.monomials])[terms.columns]
        self._products = [numpy.array(splits[k]).T for k in sorted(splits)]
        self._parent, self._top = numpy.array(parent), numpy.array(top)

    def __call__(self, jets: Array, h: Array, length: int) -> Array:
        """
        Return the coefficients of the highest derivatives, in powers of t/h.

        ``jets[a, i]`` is the a-th derivative of variable i. A singular mass matrix raises
        ZeroDivisionError.
        """
        d, terms, values = self._d, self._terms, self._terms.values(self._bits)
        x = zeros((length + 1, jets.size + d), self._bits)
        x[0, self._lower] = jets.ravel()[self._lower]
        products = zeros((length, len(self._parent)), self._bits)
        products[0, 0] += 1
        (leading,) = numpy.nonzero(self._top >= 0)
        for k in range(length):
            for new, old, v in self._products:
                products[k, new] = (products[: k + 1, old] * x[k::-1, v]).sum(0)
            if k == 0:
                solve = self._solver(products[0])
            top = x[k, self._tops] = -solve(
                sums(values * products[k, self._columns], terms.rows, d)
            )
            products[k, leading] += products[0, self._parent[leading]] * top[self._top[leading]]
            x[k + 1, self._lower] = x[k, self._lower + d] * (h / (k + 1))
        return x[:length, self._tops]

    def _solver(self, products: Array) -> Callable[[Array], Array]:
        (t,) = numpy.nonzero(self._top[self._columns] >= 0)
        rows, columns = self._terms.rows[t], self._top[self._columns[t]]
        entries = self._terms.values(self._bits)[t] * products[self._parent[self._columns[t]]]
        d, ones = self._d, zeros(self._d, self._bits) + 1
        if (rows == columns).all():
            diagonal = sums(entries, rows, d)
            if (diagonal != 0).all():
                return lambda side: side / diagonal
            raise ZeroDivisionError
        rows, columns, which = pattern(rows, columns, d)
        if self._bits == DOUBLE:
            from .solvers.lapack import matrix_for  # SciPy is slow to import

            matrix = matrix_for(rows, columns, d)
            if matrix.factor(sums(entries, matrix.positions[which], matrix.size), ones):
                return matrix.substitute
        else:
            band = banded.band(rows, columns, d, self._bits)
            if banded.factor(band, sums(entries, which, len(rows)), ones):
                return partial(banded.substitute, band)
        raise ZeroDivisionError
