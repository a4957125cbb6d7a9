"""Compositions of accuracy 4, 6 and 8."""

import mpmath
import numpy
import pytest
from engines import ENGINES
from sage.all import QQ, RealField, dumps, loads

from sage_polarization import InputError, SingularStepError, discretize

# Kahan's step solves a Riccati equation or the Euler top up to a change of time; not so this one.
TEXT, START = "x' = x*(1 - y); y' = y*(x - 2) + x^2/2", (1, 2)
S = discretize(TEXT)


@pytest.fixture(scope="module")
def exact():
    with mpmath.workdps(32):
        solution = mpmath.odefun(
            lambda _, u: (u[0] * (1 - u[1]), u[1] * (u[0] - 2) + u[0] ** 2 / 2), 0, START
        )
        return numpy.array([RealField(110)(str(c)) for c in solution(1)])


@pytest.mark.parametrize("accuracy", [2, 4, 6, 8])
@pytest.mark.parametrize("bits, steps", [(53, 4), (150, 128)])
def test_the_measured_order(accuracy, bits, steps, exact):
    runs = (
        S.integrate(START, QQ((1, n)), n, accuracy=accuracy, precision=bits)
        for n in (steps, 2 * steps)
    )
    coarse, fine = (float(abs(run.points()[-1] - exact).max()) for run in runs)
    assert numpy.log2(coarse / fine) == pytest.approx(accuracy, abs=0.4 if bits == 53 else 0.01)


@pytest.mark.parametrize("compiled", ENGINES)
def test_keeping_fewer_points_changes_none(compiled):
    full, thin = (
        S.integrate(START, 0.1, 300, accuracy=6, every=k, compiled=compiled) for k in (1, 7)
    )
    assert numpy.array_equal(thin.points(), full.points()[::7])


def test_derivatives_are_as_accurate_also_backwards_and_when_saved():
    run = discretize("x' = y; y' = -x").integrate((1, 0), 0.1, -20, accuracy=8)
    for copy in run, loads(dumps(run)):
        assert copy.evaluate("x'") == pytest.approx(-numpy.sin(run.times()), abs=1e-13)
        assert "accuracy 8" in str(copy)


def test_a_composition_trades_H_for_the_energy():
    cubic = discretize("x' = y; y' = -x - x^2")
    plain, composed = (cubic.integrate((0.3, 0), 0.1, 100, accuracy=k) for k in (2, 8))
    assert numpy.ptp(plain.conserved_quantity()) < 1e-14 < 1e-8 < numpy.ptp(plain.energy())
    assert numpy.ptp(composed.energy()) < 1e-13 < 1e-8 < numpy.ptp(composed.conserved_quantity())


def test_a_singular_substep_keeps_the_whole_steps():
    with pytest.raises(SingularStepError, match="step 10 is") as caught:
        discretize("x' = x^2").integrate(1, 0.1, 30, accuracy=4)
    assert caught.value.trajectory.points()[:, 0] == pytest.approx(10 / (10 - numpy.arange(10)))


def test_the_shell(shell, exact):
    words = "--initial=1,2", "--epsilon=1/200", "--steps=200", "--every=200", "--csv=-"
    status, output, _ = shell("run", "-e", TEXT, *words, "--accuracy=8", "--precision=120")
    assert status == 0 and abs(RealField(120)(output.split()[-1].split(",")[1]) - exact[0]) < 1e-22
    status, _, message = shell("run", "-e", "x'' = -x", *words, "--accuracy=4")
    assert status == 2 and "needs span 1" in message


def test_refusals():
    for text, accuracy, cause in [("x' = x", 3, "2, 4, 6 or 8"), ("x' = x^3", 4, "has span 2")]:
        with pytest.raises(InputError, match=cause):
            discretize(text).integrate(1, 0.1, 1, accuracy=accuracy)
