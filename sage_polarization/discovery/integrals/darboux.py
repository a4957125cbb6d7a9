"""Darboux polynomials: P with P(Psi) = C P for a cofactor C."""

from ...algebra.modular.matrices import short_basis
from ...algebra.types import Given, Polynomial
from ...proofs.invariance import prove_darboux, prove_density
from ...proofs.solutions import Solutions
from ...reading.expressions import read_function
from ...support.errors import InputError
from ...support.threads import exclusive
from ..sampling import Coordinates, Sampler, sampler_of
from .ansatz import UNLUCKY, exact_solution, solutions
from .monomials import MAX_UNKNOWNS, Function, dense_ansatz


@exclusive
def darboux_polynomials(
    S: Given,
    degree: Given,
    cofactor: Given = None,
    *,
    seed: Given = 0,
    max_unknowns: Given = MAX_UNKNOWNS,
    progress: bool | None = None,
    epsilon: Given = None,
) -> list[Polynomial]:
    r"""
    Return a basis of the `P(x_0, \dots, x_{n-1})` of at most ``degree`` with `P \circ \Psi = C P`.

    The ``cofactor`` `C` is a rational function, by default the Jacobian determinant; then each
    `1/P` is an invariant density. Each `P` is proved; that there are no others is probabilistic.

    EXAMPLES::

        sage: from sage_polarization import systems
        sage: from sage_polarization.discovery import darboux_polynomials
        sage: darboux_polynomials(systems.lotka_volterra(), 2)
        [x_0*y_0]
        sage: darboux_polynomials(systems.volterra_chain(3), 1, cofactor=1)
        [1, x1_0 + x2_0 + x3_0]
    """
    sampler = sampler_of(S, seed, epsilon)
    ansatz, Psi = dense_ansatz(sampler, degree, max_unknowns), sampler.map
    flat, exact = Psi.window(Psi.span), Solutions(Psi, sampler.fixed)
    if cofactor is not None:
        given = read_function(cofactor, flat, Psi.variables)
        top, bottom = (exact.fixed(exact.flat.converted(F)) for F in given)
        if not bottom:
            raise InputError("the cofactor divides by zero at this step size")
        function = Function((top, bottom))

    def value(other: Sampler, orbit: Coordinates) -> int:
        return other.jacobian(orbit) if cofactor is None else function.at(orbit, other)

    basis, found = solutions(sampler, ansatz, value, progress), []
    for vector in short_basis(basis, sampler.p, sampler.random, lambda vector: vector):
        P = exact_solution(sampler, [ansatz.list[j] for j in sorted(vector)], value, progress)
        if cofactor is None:
            holds = prove_density(exact, [(P, -1)], 1)[1]
        else:
            holds = prove_darboux(exact, [(P, 1)], [(top, 1), (bottom, -1)])
        if not holds:
            raise ArithmeticError(UNLUCKY)
        found.append(flat.converted(P))
    result = flat.lift(found) if found else []
    for P in result:
        sampler.check.darboux(P, None if cofactor is None else (top, bottom))
    return result
