import numpy
import pytest
from sage.all import Graphics

from sage_polarization import InputError, discretize, systems

OSCILLATOR = discretize("x'' = -x")
HENON_HEILES, START = systems.henon_heiles(a=1), [(0, 0.1), (0.4, 0)]


def run():
    return HENON_HEILES.integrate(START, 0.1, 500)


@pytest.mark.parametrize(
    "draw, labels",
    [
        (lambda: run().plot(), ("$t$", "$x, y$")),
        (lambda: run().plot("y_t"), ("$t$", r"$\dot{y}$")),
        (
            lambda: run().plot("sqrt(x^2 + 1) - a*y'/2", points=True),
            ("$t$", r"$\sqrt{x^{2} + 1} - a\,\dot{y}/2$"),
        ),
        (lambda: run().plot_phase(("x", "y")), ("$x$", "$y$")),
        (lambda: run().plot_section(), ("$y$", r"$\dot{y}$")),
        (lambda: run().plot_errors(), ("$t$", "relative change since $t = 0$")),
        (lambda: OSCILLATOR.phase_portrait([[1, 0], [2, 0]], 0.1, 70), ("$x$", r"$\dot{x}$")),
        (
            lambda: systems.weierstrass(alpha=1).level_curves(0.1, (-1, 1), (-1, 1), 2),
            ("$x_{0}$", "$y_{0}$"),
        ),
        (
            lambda: discretize("a_b' = -a_b").integrate([1], 0.1, 9, precision=80).plot(),
            ("$t$", "$a_{b}$"),
        ),
    ],
)
def test_pictures_have_labels_and_can_be_saved(draw, labels, tmp_path):
    picture = draw()
    assert isinstance(picture, Graphics) and tuple(picture.axes_labels()) == labels
    picture.save(str(tmp_path / "picture.png"))
    assert (tmp_path / "picture.png").stat().st_size > 5000


def test_a_phase_portrait_draws_the_orbits():
    for radius, curve in enumerate(OSCILLATOR.phase_portrait([[1, 0], [2, 0]], 0.01, 700), 1):
        assert numpy.hypot(curve.xdata, curve.ydata) == pytest.approx([radius] * 701, 1e-4)


def test_a_section_keeps_the_energy():
    crossings = HENON_HEILES.integrate(START, 0.01, 10_000).crossings("x", 0)
    x, y, u, v = crossings.T
    assert len(x) > 10 and abs(x).max() < 1e-15 and u.min() > 0
    energy = (u**2 + v**2 + y**2) / 2 - y**3 / 3
    assert energy == pytest.approx([0.085 - 0.001 / 3] * len(x), 1e-3)


def test_a_level_curve_is_where_the_integral_has_that_value():
    S = discretize("x' = y; y' = -x")
    (curve,) = S.level_curves(0.1, (-2, 2), (-2, 2), [1], integral="x^2 + y^2")
    x, y = numpy.meshgrid(*[numpy.linspace(-2, 2, len(curve.xy_data_array))] * 2)
    assert numpy.array(curve.xy_data_array) == pytest.approx(x**2 + y**2 - 1, abs=1e-9)


def test_level_curves_at_order_2_are_round():
    (curve,) = OSCILLATOR.level_curves(
        0.01, (-2, 2), (-2, 2), [1], "x_0^2 + (x_1 - x_0)^2/epsilon^2"
    )
    x, v = numpy.meshgrid(*[numpy.linspace(-2, 2, len(curve.xy_data_array))] * 2)
    values = numpy.array(curve.xy_data_array)
    assert ((values < 0) == (x**2 + v**2 < 1)).mean() > 0.99


@pytest.mark.parametrize("epsilon", [0.013, 0.05, 0.3])
@pytest.mark.parametrize("expression", ["x", "x^2", "x'"])
def test_lines_break_at_the_poles_of_the_tangent(expression, epsilon):
    tangent = discretize("x' = 1 + x^2").integrate(0, epsilon, int(9.5 / epsilon))
    # The scheme turns the angle by arctan(epsilon) a step.
    branches = [
        numpy.round(numpy.array(piece.xdata) * numpy.arctan(epsilon) / epsilon / numpy.pi)
        for piece in tangent.plot(expression)
    ]
    assert all(numpy.ptp(branch) == 0 for branch in branches)
    assert sum(len(branch) > 1 for branch in branches) == 4


@pytest.mark.parametrize("text", ["x'' = 6*x^2", "x'' = 2*x^3"])
def test_no_chord_crosses_a_pole_at_order_2(text):
    run = discretize(text).integrate([1, 0], 0.02, 100)  # one pole, near t = 1.25
    for picture in run.plot("x"), run.plot("x'"), run.plot_phase():
        lines = [piece for piece in picture if len(piece.ydata) > 1]
        assert len(lines) == 2 and min(numpy.diff(lines[0].ydata)) > 0
        assert picture._extra_kwds["ymax"] < 3000


def test_spikes_are_no_poles():
    spiky = discretize("x' = -y - z; y' = x + y/5; z' = 1/5 + z*(x - 14)")
    assert len(spiky.integrate((1, 1, 1), 0.05, 2000).plot(["z", "z'", "x^8"])) == 3


def test_points_are_the_kept_points():
    orbit = OSCILLATOR.integrate([1, 0], 0.5, 40, every=2)
    portrait = OSCILLATOR.phase_portrait([[1, 0]], 0.5, 40, every=2, points=True)
    for (dots,) in orbit.plot_phase(points=True), portrait:
        assert "Point set" in repr(dots) and list(dots.xdata) == orbit.points()[:, 0].tolist()


def test_thinning_keeps_the_extremes():
    long = OSCILLATOR.integrate([1, 0], 0.3, 30_000)
    (curve,) = long.plot()
    assert len(curve.ydata) < 5000 and min(curve.ydata) == long.points().min()


def test_refusals():
    for draw, cause in [
        (lambda: run().plot("z"), "no coordinate z"),
        (lambda: run().plot_phase(["x"]), "two names"),
        (lambda: run().plot_section("x", 5), "no orbit crosses"),
        (lambda: OSCILLATOR.phase_portrait([], 0.1, 1), "at least one"),
        (lambda: HENON_HEILES.level_curves(0.1, (0, 1), (0, 1)), "4 coordinates"),
    ]:
        with pytest.raises(InputError, match=cause):
            draw()
