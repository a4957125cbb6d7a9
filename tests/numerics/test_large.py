"""The kernels of large systems, beside Kahan's step in NumPy and beside the exact scheme."""

import numpy
import pytest
from engines import NUMBA
from sage.all import QQ, RDF, PolynomialRing, vector

from sage_polarization import InputError, SingularStepError, discretize, systems
from sage_polarization.numerics.solvers.lapack import Banded, Dense, Sparse, matrix_for


def kahan(f, jacobian, u, h, steps):
    for _ in range(steps):
        u = u + h * numpy.linalg.solve(numpy.eye(len(u)) - h / 2 * jacobian(u), f(u))
    return u


def couplings(shape, d):
    random, ring = numpy.random.RandomState(0), numpy.roll(numpy.eye(d), 1, 0)
    if shape == "dense":
        return random.normal(size=(d, d))
    return ring - 2 * ring.T if shape == "ring" else sum(random.permutation(ring) for _ in "abc")


def times(D, u):
    return [sum(D[i, j].item() * u[j] for j in numpy.nonzero(D[i])[0]) for i in range(len(D))]


SHAPES = [("dense", 32, Dense), ("ring", 60, Banded), ("scattered", 400, Sparse)]


@pytest.mark.parametrize("shape, d, kind", SHAPES)
def test_the_pattern_chooses_the_solver(shape, d, kind):
    columns, rows = numpy.nonzero(abs(couplings(shape, d).T) + numpy.eye(d))
    assert type(matrix_for(rows, columns, d)) is kind


@pytest.mark.parametrize("h", [0.001, 0.4])
@pytest.mark.parametrize("a, b", [(1, 0), (0, 1), (1, 1)])
@pytest.mark.parametrize("shape, d", [shape[:2] for shape in SHAPES])
def test_quadratic_systems_with_coefficients_in_floats(shape, d, a, b, h):
    """u' = Du + a D(u^2) + b u Du"""
    D, u = couplings(shape, d), PolynomialRing(RDF, d, "u").gens()
    rows = zip(u, times(D, u), times(D, [v * v for v in u]))
    S = discretize([Du + a * Duu + b * v * Du for v, Du, Duu in rows], order=1, floats="exact")
    start = numpy.sin(numpy.arange(d)) / 10
    expected = kahan(
        lambda u: D @ u + a * D @ u**2 + b * u * (D @ u),
        lambda u: D + 2 * a * D * u + b * (numpy.diag(D @ u) + u[:, None] * D),
        start,
        h,
        3,
    )
    assert S.integrate(start, h, 3).points()[-1] == pytest.approx(expected, 1e-8)


def test_the_refusal_of_floats_names_the_option():
    u = PolynomialRing(RDF, 3, "u").gens()
    with pytest.raises(InputError, match='floats="exact"'):
        discretize(times(couplings("dense", 3), u), order=1)


CHAINS = {
    "fixed ends": lambda: systems.fpu_chain(32, alpha=1, beta=2),
    "wide": lambda: discretize("x[i]' = x[i+1]*x[i-1]*x[i] - x[i+1], i = 1..32, periodic"),
    "mass": lambda: discretize(
        "(3 + x[i])*x[i]'' + x[i+1]'' = x[i-1]' - x[i], i = 1..32, periodic"
    ),
    "mixed": lambda: discretize(
        "x[i]'' = y[i+1]*x[i]; y[i]' = x[i-1]' - y[i]^2; i = 1..16, periodic"
    ),
}


@pytest.mark.parametrize(
    "options", [{}, {"precision": 100}, pytest.param({"compiled": True}, marks=NUMBA)], ids=str
)
@pytest.mark.parametrize("chain", CHAINS)
def test_chains_step_as_their_exact_scheme(chain, options):
    S, epsilon = CHAINS[chain](), QQ((1, 8))
    names = [f"{v}{chr(39) * k}" for v, m in zip(S.variables(), S.orders()) for k in range(m)]
    initial = {name: QQ((k % 7 - 3, 8)) for k, name in enumerate(names)}
    run = S.integrate(initial, epsilon, S.span() + 1, **options)
    points = [vector(QQ(c.as_integer_ratio()) for c in x) for x in run.points().tolist()]
    error = (S.step(points[1:-1], epsilon) - points[-1]).norm(1)
    assert error < (1e-26 if "precision" in options else 1e-12)


def test_a_large_system_composes_and_stops_as_a_small_one():
    S = discretize("x[i]' = x[i]^2, i = 1..40")
    start = numpy.arange(1, 41) / 40
    assert S.integrate([start], 0.1, 5, accuracy=4).points()[-1] == pytest.approx(
        start / (1 - start / 2)
    )
    with pytest.raises(SingularStepError, match="step 10 is singular"):
        S.integrate([start], 0.1, 20)
