"""
The linear solve of a step, with the checks that make it trustworthy in any units.

It is written once, on arrays, for the matrices of ``lapack`` and of ``banded``, and Numba compiles
it too. Both checks compare each row or variable with its own size.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy

from ...algebra.types import Array, Element
from ..precision import DOUBLE, rounded, zeros

Solve = Callable[..., tuple[bool, Array]]


class Limits(NamedTuple):
    slack: Element  # the residual of a row may be this part of its terms
    tolerance: Element  # the reciprocal of the factor by which rounding errors may grow
    tiny: Element  # below this, numbers have lost digits by underflow
    infinity: Element
    ones: Array
    signs: Array  # random, to stand for rounding errors
    weights: Array  # of the rows, kept from step to step
    floors: Array  # how far the rounding of the state alone moves each unknown


def limits(d: int, bits: int, lost_bits: int) -> Limits:
    two, infinity = rounded([2, numpy.inf], bits).tolist()
    tiny = two**-960 if bits == DOUBLE else two ** -(10**6 + 100 * bits)
    work = zeros(d, bits) + 1, rounded(scatter(d), bits), zeros(d, bits) + 1, zeros(d, bits)
    return Limits(two ** (7 - bits), two**-lost_bits, tiny, infinity, *work)


def scatter(count: int) -> list[float]:
    """Return numbers of either sign between 1/2 and 1, the same every time."""
    values = numpy.random.RandomState(0).uniform(-0.5, 0.5, count)
    return (values + numpy.sign(values) / 2).tolist()


def checked_solve(
    factor: Callable[..., bool], substitute: Callable[..., Array], times: Callable[..., Array]
) -> Solve:
    def solve(
        matrix: Array, B: Array, E: Array, b: Array, mass: Array, known: Array, limits: Limits
    ) -> tuple[bool, Array]:
        """
        Return whether B u = b was solved well, and u.

        E bounds the terms of each entry of B, and ``mass`` is the size of B's diagonal for a step
        of size 0. ``known`` is the size of each variable in the units of its unknown.
        """
        weights, reciprocals = limits.weights, 1 / (mass + limits.tiny)
        totals = times(matrix, E, limits.ones)
        ratios = totals * reciprocals
        stiffness = ratios[ratios.argmax()]  # on short arrays max() and all() are slow
        if stiffness <= 1.5:  # so near the diagonal, nothing can go wrong
            weights[:] = reciprocals
            return factor(matrix, B, weights), substitute(matrix, b * weights)

        u = b
        for attempt in range(3):
            if not factor(matrix, B, weights):
                break
            u = substitute(matrix, b * weights)
            for refined in (False, True):
                residual = b - times(matrix, B, u)
                terms = times(matrix, E, numpy.abs(u)) + (numpy.abs(b) + limits.tiny)
                stable = numpy.count_nonzero(numpy.abs(residual) <= limits.slack * terms) == len(b)
                if stable or refined:
                    break
                u = u + substitute(matrix, residual * weights)
            if stable:
                terms += times(matrix, E, known)
                errors = numpy.abs(substitute(matrix, terms * limits.signs * weights))
                sizes = numpy.abs(u) + known + limits.floors
                if stiffness * limits.tolerance < 0.1:  # a variable near 0 may go by its neighbours
                    sizes += terms / totals
                if numpy.count_nonzero(errors * limits.tolerance <= sizes + limits.tiny) == len(b):
                    return True, u
                if attempt > 0:
                    return False, u
            # With Skeel's weights the pivots are those of the right units, and a 0 stays 0.
            weights[:] = 1 / (terms + terms.max() * limits.slack**4)
        weights[:] = 1 + 0 * limits.slack
        return False, u

    return solve
