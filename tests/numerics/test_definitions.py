"""Runs of equations that were rewritten, beside SciPy and known solutions."""

from itertools import pairwise

import numpy
import pytest
from sage.all import RealField, dumps, loads
from scipy.integrate import solve_ivp
from scipy.special import airy

from sage_polarization import InputError, SingularStepError, discretize, systems

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

BRUSSELATOR = "x' = 1 - 4*x + 3*x^2*y; y' = 3*x - 3*x^2*y"


def solution(f, start, times):
    return solve_ivp(f, times[[0, -1]], start, "DOP853", times, rtol=1e-12, atol=1e-13).y.T


def forced(t, u):
    return [u[1], -numpy.sin(u[0]) + numpy.cos(numpy.sqrt(2) * t)]


@pytest.mark.parametrize("reset", [False, True])
@pytest.mark.parametrize("accuracy", [2, 4])
def test_the_order_and_the_estimate_of_the_error(accuracy, reset):
    S, errors = discretize("x'' = -sin(x) + cos(sqrt(2)*t)"), []
    for n in (40, 80):
        run = S.integrate({"x": 1, "x'": 0, "t": 3}, 2 / n, n, accuracy=accuracy, reset=reset)
        exact = solution(forced, [1, 0], numpy.linspace(3, 5, n + 1))
        errors.append(abs(run.coordinate("x") - exact[:, 0]).max())
    assert numpy.log2(errors[0] / errors[1]) == pytest.approx(accuracy, abs=0.1)
    assert run.error()[:, 0].max() == pytest.approx(errors[1], rel=0.05)
    assert run.coordinate("x'") == pytest.approx(exact[:, 1], abs=1e-3)
    assert run.times()[[0, -1]] == pytest.approx([3, 5])


def test_the_time_has_any_name():
    value, slope, *_ = airy(-2.0)
    run = discretize("y''(z) = z*y").integrate({"y": value, "y'": slope, "z": -2}, 0.01, 300)
    assert run.coordinate("y") == pytest.approx(airy(run.times())[0], abs=1e-4)
    assert "from z = -2 to z = 1" in str(run) and run.plot().axes_labels() == ("$z$", "$y$")
    assert discretize("y''(z) = z*y").integrate([1, 0], 0.5, -1).times().tolist() == [0, -0.5]


def test_drift_is_reported_and_reset_cures_it():
    S = discretize("x' = x*(1 - x/2) - x^2/(1 + x^2)/4 + 0*t")
    exact = solution(lambda _, x: x * (1 - x / 2) - x**2 / (1 + x**2) / 4, [9], numpy.arange(61.0))
    with pytest.warns(UserWarning, match="drifted from its definition.*reset=True.*not symmetric"):
        drifting = S.integrate([9], 0.02, 3000, every=50)
    error = abs(drifting.coordinate("x") - exact[:, 0])
    assert drifting.error()[-1, 0] == pytest.approx(error[-1], rel=0.05) and error[-1] > 1e-3
    run = S.integrate([9], 0.02, 3000, every=50, reset=True)
    assert run.coordinate("x") == pytest.approx(exact[:, 0], abs=2e-3)
    assert run.coordinate("x")[-1] == pytest.approx(exact[-1, 0], abs=1e-9)


def test_a_slight_drift_is_reported_if_it_spoils_the_run():
    with pytest.warns(UserWarning, match="drifted"):
        systems.kepler(mu=1).integrate([(1, 0), (0, 1.2)], 0.01, 5000)
    assert len(systems.pendulum(a=1).integrate([1, 0], 0.1, 1000)) == 1001


def test_reset_restores_the_definitions_at_any_precision_and_survives_saving():
    run = systems.pendulum(a="pi").integrate([1, 0], 0.1, 20, precision=120, reset=True)
    field = RealField(120)
    assert max(abs(s - x.sin()) for x, _, s, _ in run.points()) < field(2) ** -115
    assert abs(run.energy()[0] + field.pi() * field(1).cos()) < field(2) ** -115
    loaded = loads(dumps(run))
    assert (loaded.error() == run.error()).all() and (loaded.energy() == run.energy()).all()
    assert loaded.evaluate("a")[0] == field.pi()


def test_reset_changes_nothing_without_new_variables():
    for S in systems.duffing(a=1, b=1), systems.painleve_1():
        plain, reset = (S.integrate([0.5, 0], 0.1, 9, reset=r).points() for r in (False, True))
        assert (plain == reset).all()


def test_keplers_orbit_closes():
    """With the semi-major axis 1 the period is 2 pi, and the energy is -1/2."""
    start = [(0.5, 0), (0, numpy.sqrt(3))]
    run = systems.kepler(mu=1).integrate(start, numpy.pi / 200, 400, accuracy=6)
    assert run.points()[-1, :2] == pytest.approx(start[0], abs=1e-6)
    assert run.energy() == pytest.approx(-0.5, abs=1e-7)
    assert run.evaluate("x*y' - y*x'") == pytest.approx(numpy.sqrt(3) / 2, abs=1e-7)
    assert run.evaluate("x''") == pytest.approx(run.evaluate("-x/(x^2 + y^2)^1.5"), abs=1e-6)
    assert run.plot_phase().axes_labels() == ("$x$", r"$\dot{x}$")
    assert len(run.plot()) == 2 and len(run.plot_errors()) == 1


def test_constants_have_their_values_in_pictures_and_in_H():
    S = discretize("x'' = -pi^2*x")
    run = S.integrate([1, 0], 0.001, 1000)
    assert run.points()[-1, 0] == pytest.approx(-1) and numpy.ptp(run.conserved_quantity()) < 1e-9
    assert len(S.level_curves(0.1, (-1, 1), (-1, 1), 3)) == 3


@pytest.mark.parametrize(
    "text, start, cause",
    [
        ("x' = log(x)", -1, r"log\(x\)"),
        ("x' = x^1.5", -1, r"sqrt\(x\)"),
        ("x' = arcsin(x)", 2, r"(arcsin\(x\)|1/sqrt)"),
        ("t*x' = 1", 1, "1/t.*another value of t"),
    ],
)
def test_a_start_outside_the_domain(text, start, cause):
    with pytest.raises(InputError, match=f"outside the domain of {cause}"):
        discretize(text).integrate([start], 0.1, 10)


def test_a_run_that_leaves_the_domain():
    """x reaches 0 at t = 2 - 2 log 2 = 0.614."""
    stops = pytest.raises(SingularStepError, match="left the domain")
    with pytest.warns(UserWarning, match="near t = 0.6"), stops as caught:
        discretize("x' = -1 - sqrt(x)").integrate([1], 0.01, 100, reset=True)
    assert caught.value.trajectory.times()[-1] == pytest.approx(0.62)


def test_extra_modes_name_the_quadratic_form():
    with pytest.raises(InputError, match="quadratic=True"):
        discretize(BRUSSELATOR).integrate((1, 1), 0.1, 10, accuracy=4)
    with pytest.warns(UserWarning, match="extra modes.*quadratic=True"):
        discretize("x'' = x - x^7").integrate([1.4, 0], 0.05, 300)


def test_a_drift_that_ends_in_an_escape_is_not_blamed_on_a_pole():
    with pytest.warns(UserWarning, match="drifted"):
        systems.kepler(mu=1).integrate([(0.4, 0), (0, 2)], 0.005, 4000)


def test_the_start_of_the_time_goes_under_its_own_name():
    with pytest.raises(InputError, match="the time is called z"):
        discretize("w''(z) = 6w^2 + z").integrate({"w": 0, "w'": 0, "t": 1}, 0.01, 10)


def test_a_drift_at_a_pole_names_the_pole_and_a_form_that_crosses_it():
    w, slope = (1.5 * c for c in airy(6.0)[:2])
    with pytest.warns(UserWarning, match="drifted.*has a pole.*Hamiltonian form of Painleve II"):
        discretize("w'' = 2*w^3 + t*w").integrate({"w": w, "w'": slope, "t": 6}, -0.002, 4100)
    S = discretize("q' = p - q^2 - t/2; p' = 2*q*p + 1/2")
    run = S.integrate({"q": w, "p": slope + w**2 + 3, "t": 6}, -0.002, 4100)
    u, corners = numpy.array([w, slope], complex), [6, -1, -1.7 + 0.5j, -2.2]
    for a, b in pairwise(corners):  # round the pole, through the complex plane

        def f(s, u, a=a, b=b):
            return (b - a) * numpy.array([u[1], 2 * u[0] ** 3 + (a + s * (b - a)) * u[0]])

        u = solution(f, u, numpy.array([0, 1]))[-1]
    assert run.coordinate("q")[-1] == pytest.approx(u[0].real, abs=1e-3)


def test_a_pole_of_a_new_variable_is_not_called_one_of_the_solution():
    with pytest.warns(UserWarning, match="has drifted") as caught:
        discretize("h' = -sqrt(h)").integrate(1, 0.0101, 300)
    assert "pole" not in str(caught[0].message)
