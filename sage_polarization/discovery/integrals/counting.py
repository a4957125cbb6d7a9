"""
Counting integrals without finding them.

The linear relations between monomials along an orbit are the same from every point of that orbit,
so the entries of their reduced basis are integrals.
"""

from dataclasses import dataclass

from ...algebra.modular.matrices import Span, Vector, matrix, null_space
from ...algebra.types import Given
from ...support.numbers import whole_number
from ...support.threads import exclusive
from ..sampling import Coordinates, Sampler, sampler_of
from .monomials import MAX_UNKNOWNS, SPARE_ROWS, Monomials, dense_ansatz


@exclusive
def count_integrals(
    S: Given,
    degree: Given,
    *,
    period: Given = 1,
    seed: Given = 0,
    max_unknowns: Given = MAX_UNKNOWNS,
    epsilon: Given = None,
) -> int:
    r"""
    Return a probabilistic lower bound for the number of independent rational integrals.

    They are those that the polynomials of at most ``degree`` that vanish on an orbit reveal; the
    integrals themselves may have a far higher degree. Nothing is expanded, and nothing is proved.

    INPUT:

    - ``period`` -- take every so many points of the orbit. The iterate `\Psi^k` has as many
      integrals as `\Psi`, and for a wide scheme they can be simpler.
    - ``epsilon`` -- a rational step size; by default a generic one

    EXAMPLES::

        sage: from sage_polarization import systems
        sage: from sage_polarization.discovery import count_integrals
        sage: count_integrals(systems.clebsch(), 2), count_integrals(systems.lorenz(), 4)
        (4, 0)
    """
    sampler = sampler_of(S, seed, epsilon)
    ansatz = dense_ansatz(sampler, degree, max_unknowns)
    return count(sampler, ansatz, whole_number(period, "the period", 1))


def along_an_orbit(
    sampler: Sampler, ansatz: Monomials, start: Coordinates, rows: int, period: int
) -> list[list[int]]:
    """Return the values of monomials in x_0..x_n at so many iterates of the start."""
    orbit = sampler.orbit((rows - 1) * period + (ansatz.variables > sampler.coordinates), start)
    stride, size = period * sampler.map.dimension, ansatz.variables
    return [ansatz.at(orbit[k * stride : k * stride + size], sampler.p) for k in range(rows)]


def relations_at(
    sampler: Sampler, ansatz: Monomials, start: Coordinates, period: int
) -> list[Vector]:
    rows = along_an_orbit(sampler, ansatz, start, len(ansatz.list) + SPARE_ROWS, period)
    return null_space(matrix(rows, sampler.p))


@dataclass(frozen=True)
class Circuit:
    """Monomials with just one relation along each orbit."""

    monomials: Monomials
    period: int

    def entries(self, sampler: Sampler, start: Coordinates) -> list[int]:
        size = len(self.monomials.list)
        rows = along_an_orbit(sampler, self.monomials, start, max(size - 1, 1), self.period)
        relation = null_space(matrix(rows, sampler.p))[0]
        return [relation.get(j, 0) for j in range(size)]


def count(sampler: Sampler, ansatz: Monomials, period: int) -> int:
    """
    Return the rank of the differential of the reduced relations.

    They stay the same along a direction exactly if they go on holding along the moved orbit. Each
    iterate rules out more directions until one rules out none, so nd of them are enough.
    """
    p, start, size = sampler.p, sampler.point(), sampler.coordinates
    if not (basis := relations_at(sampler, ansatz, start, period)):
        return 0
    mixtures = [[0] * len(ansatz.list) for _ in range(min(size, len(basis)))]
    for mixture in mixtures:
        for relation in basis:
            weight = sampler.random.randrange(p)
            for j, c in relation.items():
                mixture[j] = (mixture[j] + weight * c) % p

    def values(other: Sampler, point: Coordinates) -> list[int]:
        rows = along_an_orbit(other, ansatz, point, size, period)
        return [sum(a * b for a, b in zip(row, mixture)) for row in rows for mixture in mixtures]

    return len(Span(p, sampler.gradients(values, start)))
