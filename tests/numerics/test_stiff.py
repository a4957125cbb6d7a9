"""Runs in doubles are right on stiff systems, and in any units."""

from random import Random

import naive
import numpy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ, PolynomialRing, RealField

from sage_polarization import SingularStepError, discretize
from sage_polarization.numerics.solvers import lapack, refinement

BINDING = "x' = -10^10*(x*y - z) - x; y' = -10^10*(x*y - z); z' = 10^10*(x*y - z)"
ROBERTSON = "x' = -0.04*x + 10^4*y*z; y' = 0.04*x - 10^4*y*z - 3*10^7*y^2; z' = 3*10^7*y^2"


def in_400_bits(f, start, epsilon, steps):
    """The naive step is exact, and only its result is rounded."""
    points = [list(map(QQ, start))]
    for _ in range(steps):
        point = naive.step(f, points[-1:], epsilon)
        points.append([RealField(400)(c).exact_rational() for c in point])
    return numpy.array([list(map(float, point)) for point in points])


def error(points, expected):
    """Each variable is measured by its own size."""
    return (abs(points - expected) / (abs(expected).max(0) + 1e-300)).max()


def kinetics(random, d):
    """Reactions that keep the total amount, with rates from 0.01 to 10^13."""
    ring = PolynomialRing(QQ, d, "u")
    f = [ring(0)] * d
    for _ in range(random.randint(d, 2 * d)):
        reactants = [random.randrange(d) for _ in range(random.randint(1, 2))]
        rate = ring(random.randint(1, 9) * QQ(10) ** random.randint(-2, 12))
        for i in reactants:
            rate *= ring.gen(i)
        for i in reactants:
            f[i] -= rate
            f[random.randrange(d)] += rate
    return f


def in_other_units(f, start, epsilon, steps, scales, time):
    """Run with each variable and the time multiplied by its scale, and convert back."""
    u = [v / c for v, c in zip(f[0].parent().gens(), scales)]
    S = discretize([p(*u) * c / time for p, c in zip(f, scales)], order=1)
    run = S.integrate([[x * c for x, c in zip(start, scales)]], epsilon * time, steps)
    return run.points() / numpy.array(list(map(float, scales)))


@pytest.mark.parametrize(
    "text, start, epsilon, steps, x",
    [
        (BINDING, (1, 1, 1), QQ((1, 10)), 10, 0.5482147),
        (ROBERTSON, (1, 0, 0), QQ(10**4), 200, 0.9999960),
    ],
    ids=["binding", "Robertson"],
)
def test_stiff_kinetics(text, start, epsilon, steps, x):
    S = discretize(text)
    points = S.integrate(start, epsilon, steps).points()
    assert points[-1, 0] == pytest.approx(x, abs=1e-7)
    assert error(points[:11], in_400_bits(list(S.vector_field()), start, epsilon, 10)) < 1e-8


@given(st.randoms(use_true_random=True), st.sampled_from([2, 3, 4, 6]))
def test_random_stiff_systems_in_random_units(random, d):
    f, epsilon = kinetics(random, d), QQ(10) ** random.randint(-3, 2)
    start = [QQ((random.choice([0, random.randint(1, 64)]), 32)) for _ in f]
    expected = in_400_bits(f, start, epsilon, 3)
    *scales, time = (QQ(10) ** random.randint(-30, 30) for _ in range(d + 1))
    for units in ([1] * d, 1), (scales, time):
        assert error(in_other_units(f, start, epsilon, 3, *units), expected) < 1e-7


@pytest.mark.parametrize("seed", range(2))
def test_a_large_stiff_system_in_random_units(seed):
    random = Random(seed)
    f, start = kinetics(random, 32), [QQ((random.randint(1, 64), 32)) for _ in range(32)]
    precise = discretize(f, order=1).integrate([start], 1, 2, precision=400).points().astype(float)
    scales = [QQ(10) ** random.randint(-30, 30) for _ in f]
    assert error(in_other_units(f, start, QQ(1), 2, scales, QQ(10) ** -9), precise) < 1e-7


@pytest.mark.parametrize(
    "text, start",
    [
        ("x' = -10^8*x; y' = 7000*z^2 + 900*x; z' = 10^8*x - 7000*z^2", (0, 1, 1)),
        ("x' = 10^11*x*(y - 10*x); y' = -10^11*x*(y - 10*x)", (0, 1)),
    ],
)
@given(random=st.randoms(use_true_random=True))
def test_a_variable_that_is_zero_stays_zero_in_any_units(text, start, random):
    f = list(discretize(text).vector_field())
    scales = [QQ(10) ** random.randint(-30, 30) for _ in f]
    points = in_other_units(f, start, QQ(10), 3, scales, 1)
    assert not points[:, 0].any() and error(points, in_400_bits(f, start, QQ(10), 3)) < 1e-7


def test_an_electron_is_not_singular():
    S = discretize("q' = p/m; p' = -q; r' = s/m; s' = -r").specialize(m=9.11e-31)
    turn = 2 * numpy.arctan(1e-17 / 9.11e-31**0.5 / 2)  # the midpoint rule on an oscillator
    q = S.integrate((1, 0, 1, 0), 1e-17, 100).evaluate("q")
    assert q == pytest.approx(numpy.cos(turn * numpy.arange(101)), abs=1e-12)


@pytest.mark.parametrize("exponent", [-40, 0, 40])
def test_a_singular_step_is_singular_in_any_units(exponent):
    f = list(discretize("x' = x^2; y' = x - y; z' = y").vector_field())
    with pytest.raises(SingularStepError, match="step 10 is"):
        in_other_units(f, (1, 1, 1), QQ((1, 10)), 20, [QQ(10) ** exponent, 1, 7], 3)


@pytest.mark.parametrize("fault, accepted", [(1, True), (2, False)])
def test_the_check_of_a_solve_refutes_a_wrong_solver(fault, accepted):
    matrix = lapack.Dense(numpy.array([0, 1, 0, 1]), numpy.array([0, 0, 1, 1]), 2)
    solve = refinement.refining_solver(
        lapack.Dense.factor, lambda A, side: fault * A.substitute(side), lapack.Dense.times
    )
    B, ones = numpy.array([1.0, 5, 7, 1]), numpy.ones(2)
    assert solve(matrix, B, B, ones, ones, ones, refinement.tolerances(2, 53, 26))[0] == accepted
