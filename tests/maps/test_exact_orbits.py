import naive
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from sage.all import AA, GF, QQ, RBF, SR, CyclotomicField, RealField, Zmod, vector
from strategies import gradient_systems, points, step_sizes

from sage_polarization import InputError, SingularStepError, discretize, systems

HENON_HEILES = systems.henon_heiles(a=1)
START, EPSILON = [(1, 2), (QQ((1, 2)), 3)], QQ((1, 3))
t, (u, v) = QQ["t"].gen(), QQ["u, v"].gens()


def naive_orbit(S, start, epsilon, steps, field):
    orbit = [vector(field, point) for point in start]
    for _ in range(steps):
        orbit.append(naive.step(list(S.vector_field()), orbit[-S.order() :], epsilon, field))
    return orbit


@pytest.mark.parametrize(
    "c",
    [QQ(5), GF(101)(5), Zmod(1009)(5), GF(49, "g").gen(), CyclotomicField(5).gen(), t, 1 / (u + v)],
    ids=lambda c: str(c.parent())[:30],
)
def test_orbits_live_in_the_field_of_their_arguments(c):
    field, start = c.parent().fraction_field(), [(c, 2), (1, 3)]
    orbit = HENON_HEILES.orbit(start, EPSILON, 2)
    assert orbit == naive_orbit(HENON_HEILES, start, field(EPSILON), 2, field)
    assert all(point.base_ring() is field for point in orbit)


def test_a_symbolic_step_size_and_parameters():
    epsilon = HENON_HEILES.epsilon()
    expected = naive_orbit(HENON_HEILES, START, epsilon, 2, epsilon.parent())
    assert HENON_HEILES.orbit(START, epsilon, 2) == expected
    last = systems.henon_heiles().orbit(START, EPSILON, 2)[3]
    assert last.subs(a=1) == naive_orbit(HENON_HEILES, START, EPSILON, 2, QQ)[3]


def test_a_step_from_the_schemes_own_points_is_the_map():
    S = systems.duffing()
    new = S.step([S.point(0), S.point(1)], S.epsilon())[0]
    assert new == new.parent()(S.map().components()[1])


def test_points_with_the_step_size_in_a_denominator():
    S = discretize("x' = x^2")
    (x,), epsilon = S.point(0), S.epsilon()
    (new,) = S.step([x * ~epsilon + ~epsilon], epsilon)
    assert naive.evaluate(new, {"x_0": QQ(2), "epsilon": QQ(3)}) == QQ((-1, 2))


def test_reals_and_balls():
    exact = naive_orbit(HENON_HEILES, START, EPSILON, 4, QQ)[-1]
    real = HENON_HEILES.orbit(START, RealField(200)(EPSILON), 4)[-1]
    assert real.base_ring() is RealField(200) and (real - exact).norm() < 1e-50
    ball = HENON_HEILES.orbit(START, RBF(EPSILON), 4)[-1]
    assert all(b.contains_exact(c) and b.rad() < 1e-6 for b, c in zip(ball, exact))
    with pytest.raises(SingularStepError):
        discretize("x' = x^2").step([RBF(3).add_error(0.1)], EPSILON)


def test_a_large_dimension():
    S, start = systems.volterra_chain(9), [range(1, 10)]
    assert S.orbit(start, EPSILON, 2) == naive_orbit(S, start, EPSILON, 2, QQ)


@given(gradient_systems(), st.data(), step_sizes)
def test_H_is_constant_and_orbits_run_backwards(system, data, epsilon):
    m, U, K = system
    S, start = discretize(potential=U, K=K, order=m), data.draw(points(m, K.nrows()))
    try:
        orbit = S.orbit(start, epsilon, 3)
        back = S.orbit(orbit[3:], epsilon, -3)
    except SingularStepError:
        assume(False)
    assert len(orbit) == m + 3 and [back[n - 3] for n in range(m + 3)] == orbit == list(back)
    assert len({naive.H(U, K, orbit[n : n + m + 1], epsilon) for n in range(3)}) == 1


@pytest.mark.parametrize("sign", [1, -1])
def test_a_singular_step_keeps_the_orbit(sign):
    with pytest.raises(ZeroDivisionError, match=f"step {3 * sign} is singular") as caught:
        discretize("x' = x^2").orbit([sign], EPSILON, 10 * sign)
    orbit = caught.value.orbit
    assert caught.value.step == 3 * sign and len(orbit) == 3
    assert [orbit[sign * n][0] * sign for n in range(3)] == [1, QQ((3, 2)), 3]


def test_refusals():
    S = discretize("x'' = -x/7")
    for start, cause in [
        ([GF(3)(1), 1], "characteristic 3 is too small"),
        ([GF(7)(1), 1], "characteristic 7 divides"),
        ([Zmod(25)(1), 1], "zero divisors"),
        ([GF(5)(1), GF(11)(1)], "one field"),
    ]:
        with pytest.raises(InputError, match=cause):
            S.orbit(start, 1, 1)
    with pytest.raises(InputError, match="specialize"):
        systems.duffing().orbit([0.5, 1], 0.1, 1)
    with pytest.raises(IndexError, match="x_-1..x_1"):
        S.orbit([1, 2], 1, -1)[2]


def test_a_symbolic_start_does_not_swell():
    S, half = discretize("x' = y*z; y' = -z*x; z' = -x*y/4"), QQ((1, 2))
    last = S.orbit([(SR(2).sqrt(), 1, 1)], half, 5)[5]
    expected = S.orbit([(AA(2).sqrt(), 1, 1)], half, 5)[5]
    assert len(str(last)) < 10_000 and list(map(AA, last)) == list(expected)
