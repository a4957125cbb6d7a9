import sys
import tracemalloc
from math import cos

import mpmath
import naive
import numpy
import pytest
from engines import ENGINES
from sage.all import QQ, RealField, pi
from strategies import ring

from sage_polarization import (
    BlowUpError,
    InputError,
    NotApplicableError,
    SingularStepError,
    TooLargeError,
    discretize,
    systems,
)

HENON_HEILES, START = systems.henon_heiles(a=1), [(0, 0.1), (0.4, 0)]


def system(m):
    x, y = ring(2).gens()
    U = x ** (m + 2) / (m + 2) + x * y**2 + (x**2 + y**2) / 2
    initial = [(QQ((1, 2 + k)), QQ((-1, 3 + k))) for k in range(m)]
    return discretize(potential=U, order=m), initial


@pytest.mark.parametrize("m", range(1, 7))
def test_second_order_convergence(m):
    S, initial = system(m)
    f = [[(mpmath.mpf(int(c)), e) for e, c in p.dict().items()] for p in S.vector_field()]

    def first_order(_, u):
        return u[2:] + [sum(c * u[0] ** e[0] * u[1] ** e[1] for c, e in terms) for terms in f]

    with mpmath.workdps(20):
        start = [mpmath.mpf(int(c.numer())) / int(c.denom()) for point in initial for c in point]
        exact = numpy.array(mpmath.odefun(first_order, 0, start)(1), float).reshape(m, 2)
    runs = [S.integrate(initial, QQ((1, n)), n) for n in (100, 200)]
    for k in range(m):
        coarse, fine = (abs(run.derivatives(k)[-1] - exact[k]).max() for run in runs)
        assert 3.7 < coarse / fine < 4.3


@pytest.mark.parametrize("compiled", ENGINES)
def test_high_order_keeps_its_digits(compiled):
    S = discretize("x^(6) = -x")
    run = S.integrate([1, 0, -1, 0, 1, 0], 1e-3, 1000, compiled=compiled)
    assert run.times()[-1] == 1 and abs(run.points()[-1, 0] - cos(1)) < 1e-8
    assert numpy.ptp(run.conserved_quantity()) < 1e-12


def test_H_stays_flat_for_a_million_steps():
    run = HENON_HEILES.integrate(START, 0.01, 10**6, every=10)
    H, E = run.conserved_quantity(), run.energy()
    assert 0 < numpy.ptp(H) < 1e-11 * abs(H[0])
    assert 1e-7 < numpy.ptp(E) / E[0] < 1e-3 and H[0] == pytest.approx(4 * E[0], rel=1e-3)


CASES = [system(m) for m in (1, 2, 3)] + [
    (systems.lorenz(sigma=10, rho=28, beta=QQ((8, 3))), [(1, 2, 3)]),
    (systems.volterra_chain(7), [range(1, 8)]),
    (systems.fpu_chain(5, alpha=1, beta=2), [(1, 0, -1, 0, 1), (0, 1, 0, 0, 2)]),
    (systems.generic(1, 4, seed=0), [(1, 0, -1, 0.5)]),
    (
        discretize(
            potential="x*y*z + x^2",
            variables="x y z",
            order=1,
            K=[[0, 1, 2], [-1, 0, 3], [-2, -3, 0]],
        ),
        [(1, 2, 3)],
    ),
]


@pytest.mark.parametrize("compiled", ENGINES)
@pytest.mark.parametrize("S, initial", CASES, ids=range(len(CASES)))
def test_floats_agree_with_exact_orbits(S, initial, compiled):
    m, epsilon = S.order(), QQ((1, 8))
    run = S.integrate(initial, epsilon, m + 2, compiled=compiled)
    orbit = [[QQ(c.as_integer_ratio()) for c in point] for point in run.points()[:m].tolist()]
    for _ in range(3):
        orbit.append(naive.step(list(S.vector_field()), orbit[-m:], epsilon))
    assert run.points() == pytest.approx(numpy.array([list(map(float, p)) for p in orbit]), 1e-10)
    if S.verify()["conservation"]:
        H = float(S.conserved_quantity_at(orbit[: m + 1], epsilon))
        assert run.conserved_quantity() == pytest.approx([H] * (m + 3), 1e-9)


@pytest.mark.parametrize("every", [1, 3, 7, 100])
def test_every(every):
    full, thin = (HENON_HEILES.integrate(START, 0.1, 100, every=k) for k in (1, every))
    assert numpy.array_equal(thin.points(), full.points()[::every])
    assert numpy.array_equal(thin.conserved_quantity(), full.conserved_quantity()[::every])
    assert thin.times() == pytest.approx(full.times()[::every])


def test_memory_follows_the_output():
    S = discretize("x' = 1")
    S.integrate([0], 1, 10)
    tracemalloc.start()
    run = S.integrate([0], 1, 100_000, every=50_000, compiled=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert run.points().tolist() == [[0], [50_000], [100_000]] and peak < 400_000
    with pytest.raises(TooLargeError, match="every="):
        S.integrate([0], 1, 10**15)


def test_precision():
    run = HENON_HEILES.integrate([(0, pi / 30), (0.4, 0)], 0.1, 50, precision=200)
    assert run.points()[0, 1] == RealField(200)(RealField(400)(pi / 30))
    H = run.conserved_quantity()
    assert 0 < H.max() - H.min() < 1e-55 and abs(run.times()[-1] - 5) < 1e-58
    chain = systems.volterra_chain(5).integrate([range(1, 6)], 0.1, 5, precision=100)
    assert abs(chain.points()[-1].sum() - 15) < 1e-26


def test_backwards():
    run = discretize("x'' = -x").integrate([0, 1], 0.001, -1000)
    assert run.times()[-1] == -1 and run.points()[-1, 0] == pytest.approx(numpy.sin(-1), 1e-6)


def test_a_step_beyond_the_taylor_series_still_starts_sensibly():
    run = discretize("x'' = -x^3").integrate([1, 0], 3, 50)
    assert abs(run.points()).max() < 20


@pytest.mark.parametrize("compiled", ENGINES)
@pytest.mark.parametrize("text", ["x' = x^2", "x' = x^2; y' = 0; z' = y; w' = z"])
def test_a_singular_step_keeps_what_was_computed(text, compiled):
    S = discretize(text)
    with pytest.raises(SingularStepError, match="step 10 is singular") as caught:
        S.integrate([[1] * S.dimension()], 0.1, 50, compiled=compiled)
    expected = [10 / (10 - n) for n in range(10)]
    assert caught.value.trajectory.points()[:, 0] == pytest.approx(expected)
    assert len(S.integrate([[1] * S.dimension()], 0.1, 9, compiled=compiled)) == 10


def test_H_is_right_at_a_point_that_no_step_follows():
    S = discretize("x' = x^2; y' = -2*x*y")
    H = S.integrate([(1, 1)], 0.25, 3).conserved_quantity()
    assert pytest.approx([H[0]] * 4) == H and H[0] != 0


@pytest.mark.parametrize("compiled", ENGINES)
def test_blow_up(compiled):
    with pytest.raises(BlowUpError, match="step 647 overflowed") as caught:
        discretize("x' = x").integrate([1], 1, 1000, every=10, compiled=compiled)
    assert caught.value.trajectory.points()[:, 0] == pytest.approx(3.0 ** numpy.arange(0, 647, 10))


def test_without_numba(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    S = discretize("x' = 1")
    assert S.integrate([0], 1, 10**5).points()[-1, 0] == 10**5
    with pytest.raises(InputError, match="fast"):
        S.integrate([0], 1, 10, compiled=True)


def test_progress_is_shown_only_to_people(monkeypatch):
    from sage_polarization.support.feedback import progress_bar

    assert progress_bar(1, "", "", None).disable
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress_bar(1, "", "", None) as bar:
        assert not bar.disable


def test_refusals():
    S = discretize("x'' = -x")
    for arguments, options, cause in [
        (([1], 0.1, 1), {}, "expected 2 initial"),
        (([1, 0], 0, 1), {}, "cannot be 0"),
        (([float("nan"), 0], 0.1, 1), {}, "not a finite"),
        (([10**400, 0], 0.1, 1), {}, "do not fit"),
        (([1, 0], 0.1, 1), {"every": 0}, "at least 1"),
        (([1, 0], 0.1, 1), {"every": 2}, "keeps none"),
        (([1, 0], 0.1, 1), {"precision": 99, "compiled": True}, "only doubles"),
    ]:
        with pytest.raises(InputError, match=cause):
            S.integrate(*arguments, **options)
    with pytest.raises(TypeError, match="must be real"):
        S.integrate([1j, 0], 0.1, 1)
    with pytest.raises(InputError, match="specialize"):
        systems.duffing().integrate([1, 0], 0.1, 1)
    with pytest.raises(NotApplicableError, match="no conserved quantity"):
        discretize("x' = x").integrate([1], 0.1, 1).conserved_quantity()
