"""Every kind of scheme starts from the data of its ODE."""

import warnings

import naive
import numpy
import pytest
from sage.all import QQ, vector
from scipy.integrate import solve_ivp

from sage_polarization import InputError, discretize

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

# The scheme, the initial data, and the same ODE of order 1 in the values of those data.
KINDS = {
    "wide": ({"f": "x'' = -x^5"}, {"x": 1, "x'": 0.5}, lambda x, v: (v, -(x**5))),
    "widened": ({"f": "x' = -x^2", "span": 3}, {"x": 1}, lambda x: (-x * x,)),
    "damped": (
        {"f": "x'' - (1 - x^2)*x' + x = 0"},
        {"x": 2, "x'": 0.5},
        lambda x, v: (v, (1 - x * x) * v - x),
    ),
    "mixed": (
        {"f": "x'' = -x*y; y' = x' - y^2"},
        {"x": 1, "y": 1, "x'": 0.5},
        lambda x, y, v: (v, v - y * y, -x * y),
    ),
    "mass": (
        {"f": "(2 + x)*x' + y' = y; x' - y' = x"},
        {"x": 1, "y": 0.5},
        lambda x, y: ((x + y) / (3 + x), (x + y) / (3 + x) - x),
    ),
    "rational": ({"f": "x' = -x/(1 + x)"}, {"x": 2}, lambda x: (-x / (1 + x),)),
    "lagrangian": (
        {"lagrangian": "(2 + x)*x'^2/2 - x^2/2", "variables": ["x"]},
        {"x": 0.5, "x'": 0.25},
        lambda x, v: (v, -(x + v * v / 2) / (2 + x)),
    ),
    "hamiltonian": (
        {"hamiltonian": "p^2/2 + q^4/4", "coordinates": ["q"], "momenta": ["p"]},
        {"q": 1, "p": 0.5},
        lambda q, p: (p, -(q**3)),
    ),
}


def solution(f, start, times):
    settings = {"t_eval": times, "rtol": 1e-13, "atol": 1e-13}
    return solve_ivp(lambda _, u: f(*u), (0, times[-1]), start, "DOP853", **settings).y


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_converges_at_order_2(kind, direction):
    given, initial, f = KINDS[kind]
    S, errors = discretize(**given), []
    for n in (200, 400):
        run = S.integrate(initial, QQ((1, 2 * n)), direction * n)
        exact = solution(f, list(initial.values()), run.times())
        errors.append([abs(run.evaluate(name) - x).max() for name, x in zip(initial, exact)])
    orders = numpy.log2(numpy.divide(*errors))
    assert orders[: S.dimension()] == pytest.approx([2] * S.dimension(), abs=0.1)
    assert orders.min() > 1.8


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_steps_as_its_exact_scheme(kind):
    S, initial, epsilon = discretize(**KINDS[kind][0]), KINDS[kind][1], QQ((1, 16))
    for bits, tolerance in [(53, 1e-12), (150, 1e-40)]:
        run = S.integrate(initial, epsilon, S.span() + 2, precision=bits)
        points = [vector(QQ(c.as_integer_ratio()) for c in x) for x in run.points().tolist()]
        exact = S.orbit(points[: S.span()], epsilon, 3)
        assert (exact[S.span() + 2] - points[-1]).norm(1) < tolerance


def test_a_wide_step_is_that_of_the_placements():
    x, y, u, v, a, _ = naive.jet_ring("xy", 2).gens()
    run = discretize("x'' = -x^2*y'; y' = x*y").integrate([(1, 2), (0,)], 0.125, 3)
    points = [[QQ(c.as_integer_ratio()) for c in point] for point in run.points().tolist()]
    expected = naive.general_step([a + x**2 * v, v - x * y], points[:3], QQ((1, 8)))
    assert run.points()[3] == pytest.approx(list(map(float, expected)), 1e-13)


@pytest.mark.parametrize("kind", ["wide", "lagrangian", "hamiltonian"])
def test_a_wide_scheme_keeps_H(kind):
    run = discretize(**KINDS[kind][0]).integrate(KINDS[kind][1], 0.05, 2000)
    assert numpy.ptp(run.conserved_quantity()) < 1e-11 < 1e-5 < numpy.ptp(run.energy())


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_runs_from_the_shell_or_draws(kind, shell):
    given, initial, _ = KINDS[kind]
    run = discretize(**given).integrate(initial, 0.05, 20)
    assert (
        list(run.plot()[0].ydata) == list(run.plot_phase()[0].xdata) == run.points()[:, 0].tolist()
    )
    if list(given) == ["f"]:
        named = ", ".join(f"{name}={value}" for name, value in initial.items())
        for data in (named, " ".join(map(str, initial.values()))):
            words = "--initial", data, "--epsilon=0.05", "--steps=20", "--csv=-"
            status, output, _ = shell("run", "-e", given["f"], *words)
            header, *_, last = (line.split(",") for line in output.splitlines())
            assert status == 0 and header[1 : len(initial) + 1] == list(initial)
            assert float(last[1]) == run.points()[-1, 0]


def test_lists_dictionaries_and_bare_points_agree():
    for text, ways in {
        "x' = -x^3": [2, [2], [(2,)], {"x": 2}],
        "x' = y; y' = -x": [
            (1, 2),
            [(1, 2)],
            vector([1, 2]),
            numpy.array([1, 2]),
            {"y": 2, "x": 1},
        ],
        "x'' = -y; y' = x": [[(1, 2), (3,)], [(1, 2), 3], {"x_t": 3, "y(0)": 2, "x": 1}],
    }.items():
        first, *others = (discretize(text).integrate(way, 0.01, 5).points() for way in ways)
        assert all(numpy.array_equal(first, other) for other in others)


@pytest.mark.parametrize(
    "text, initial, cause",
    [
        ("x'' = -y; y' = x", {"x": 1, "y": 2}, "lack x'"),
        ("x'' = -y; y' = x", {"x": 1, "y": 2, "x'": 0, "y'": 1}, "equation decides y'"),
        ("x'' = -y; y' = x", {"x": 1, "y": 2, "x'": 0, "x_t": 1}, "x' twice"),
        ("x'' = -y; y' = x", {"z": 1}, "name z"),
        ("x'' = -y; y' = x", [1, 2, 3], "different orders"),
        ("x'' = -x^5", [1, 1, 1, 1], "ODE's values of x; x'"),
        ("x' = 1/x", [0], "denominator or the mass matrix"),
    ],
)
def test_refusals(text, initial, cause):
    with pytest.raises(InputError, match=cause):
        discretize(text).integrate(initial, 0.1, 1)


@pytest.mark.parametrize("y", [0, 10**6, 10**200])
@pytest.mark.parametrize("other", ["0", "-y/100"])
def test_a_long_step_starts_by_substeps_whatever_the_other_variables_are(y, other):
    run = discretize(f"x'' = -x^3; y'' = {other}").integrate([(2, y), (0, 0)], 1, 1)
    x = solution(lambda x, v: (v, -(x**3)), [2, 0], [1])[0, 0]
    assert run.points()[1, 0] == pytest.approx(x, 1e-10)


def test_a_start_that_cannot_be_followed_is_announced():
    with pytest.warns(UserWarning, match="start of x is rough") as caught:
        run = discretize("x'' = 6*x^2; y'' = -y").integrate([(1, 1), (0, 0)], 2, 1)
    assert run.points()[1, 1] == pytest.approx(numpy.cos(2), 1e-10)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("every", [1, 500])
def test_extra_modes_that_grow_are_announced_once(every):
    S = discretize("x' = y; y' = 5*(1 - x^2)*y - x")
    with pytest.warns(UserWarning, match="extra modes of x, y have grown by t = 5") as caught:
        S.integrate((2, 0), 0.1, 1000, every=every)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    "text, initial",
    [
        ("x' = y; y' = (1 - x^2)*y - x", (2, 0)),
        ("x'' = -x^5", (1, 0)),
        ("x' = x - x^3", 0.1),
        (
            "u[i]' = 100*(u[i+1] - 2*u[i] + u[i-1]) + u[i] - u[i]^3, i = 1..200, periodic",
            numpy.cos(numpy.pi * numpy.arange(200) / 100),
        ),
    ],
    ids=["van der Pol", "quintic", "saturating", "with nodes"],
)
def test_small_extra_modes_pass_in_silence(text, initial):
    with warnings.catch_warnings(record=True, action="always") as caught:
        discretize(text).integrate(initial, 0.1, 300)
    assert not caught
