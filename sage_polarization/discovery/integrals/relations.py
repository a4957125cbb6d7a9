"""
Linear relations between monomials along an orbit, and the number of integrals that they show.

If monomials satisfy a linear *relation* at all points of an orbit, such as x^2 + y^2 - c = 0, then
its coefficients are integrals: they are the same from whichever point the orbit starts. For several
relations this holds of the entries of their reduced echelon basis.
"""

from ...algebra.modular.matrices import ModularVector, Span, null_space
from ...algebra.types import Given
from ...support.numbers import whole_number
from ...support.threads import exclusive
from ..sampling import Coordinates, Sampler, sampler_of
from .ansatz import MAX_UNKNOWNS, SPARE_ROWS, Ansatz, dense_ansatz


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

    If a polynomial of at most ``degree`` vanishes along each orbit, such as `x^2 + y^2 - c`, then
    its coefficients are integrals, perhaps of a far higher degree. The count is the number of
    independent ones. Nothing is expanded, and nothing is proved.

    INPUT:

    - ``period`` -- take every so many points of the orbit. The iterate `\Psi^k` has as many
      integrals as `\Psi`, and they can be simpler if the span of a scheme exceeds its order.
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
    sampler: Sampler, ansatz: Ansatz, start: Coordinates, rows: int, period: int
) -> list[list[int]]:
    """Return the values of monomials in x_0..x_n at so many iterates of the start."""
    orbit = sampler.orbit((rows - 1) * period + (ansatz.variables > sampler.coordinates), start)
    stride, size = period * sampler.map.dimension, ansatz.variables
    return [ansatz.at(orbit[k * stride : k * stride + size], sampler.p) for k in range(rows)]


def relations_at(
    sampler: Sampler, ansatz: Ansatz, start: Coordinates, period: int
) -> list[ModularVector]:
    rows = along_an_orbit(sampler, ansatz, start, len(ansatz) + SPARE_ROWS, period)
    return null_space(rows, sampler.p)


def count(sampler: Sampler, ansatz: Ansatz, period: int) -> int:
    """
    Return the number of independent integrals among the coefficients of the relations.

    They are all constant in a direction exactly if the relations still hold on the orbit of a start
    moved that way. So the count is the rank of the gradients of the relations at the iterates. Each
    iterate raises that rank until one does not, so n d of them are enough.
    """
    p, start, size = sampler.p, sampler.point(), sampler.coordinates
    if not (basis := relations_at(sampler, ansatz, start, period)):
        return 0
    mixtures = [[0] * len(ansatz) for _ in range(min(size, len(basis)))]
    for mixture in mixtures:
        for relation in basis:
            multiplier = sampler.random.randrange(p)
            for j, c in relation.items():
                mixture[j] = (mixture[j] + multiplier * c) % p

    def values(other: Sampler, point: Coordinates) -> list[int]:
        rows = along_an_orbit(other, ansatz, point, size, period)
        return [sum(a * b for a, b in zip(row, mixture)) for row in rows for mixture in mixtures]

    return len(Span(p, sampler.gradients(values, start)))
