import naive
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from sage.all import QQ, matrix, vector
from strategies import fields, points, step_sizes

from sage_polarization import (
    InputError,
    NotApplicableError,
    SingularStepError,
    TooLargeError,
    discretize,
    memory_limit,
    systems,
)
from sage_polarization.api.scheme import discretization_of
from sage_polarization.maps.expanded import ExpandedMap

SMALL = [
    "x' = y + y^2; y' = -x - 2*x^2 + 1",
    "x' = x*(a - y); y' = y*(x - 3)",
    "x'' = 1 - a*x - x^2 - x^3/b",
    "x'' = -x - 2*x*y; y'' = -y - x^2 + y^2",
    "x''' = x^2 - x^4",
    "x^(4) = -x - x^5",
]
BEYOND_THE_PAPER = [
    "(2 + x)*x' + 3*x = 0",
    "x'' - (1 - x^2)*x' + x = 0",
    "x'' = -x^4",
    "x'' = -x*y; y' = x^2 - a*y",
    "x'' = x'^3 + 1",
]


def composed(function, Psi):
    """Substitute for real, in Sage's flat fraction field."""
    components = [naive.flat(c) for c in Psi.components()]
    scalars = components[0].parent().gens()[len(components) :]
    return naive.flat(function)(*components, *scalars)


@pytest.mark.parametrize("text", SMALL)
def test_the_inverse_undoes_the_map(text):
    Psi = discretize(text).map()
    back = [composed(c, Psi) for c in Psi.inverse().components()]
    assert back == list(back[0].parent().gens()[: len(back)])


@pytest.mark.parametrize("text", [SMALL[0], SMALL[2], SMALL[3], SMALL[5]])
def test_the_first_integral_is_invariant(text):
    S = discretize(text)
    integral = naive.flat(S.first_integral())
    assert composed(S.first_integral(), S.map()) == integral
    assert integral.derivative(integral.parent().gen()) != 0


@pytest.mark.parametrize("text", SMALL + BEYOND_THE_PAPER)
@pytest.mark.parametrize("inverse", [False, True])
def test_the_jacobian_is_the_determinant_of_the_derivative(text, inverse):
    Psi = discretize(text).map()
    Psi = Psi.inverse() if inverse else Psi
    components = [naive.flat(c) for c in Psi.components()]
    names = components[0].parent().gens()
    derivative = matrix([[c.derivative(v) for v in names[: len(components)]] for c in components])
    for shift in range(3):
        point = [QQ((k * k + 2, 3 * k + shift + 1)) for k in range(len(names))]
        expected = derivative.apply_map(lambda entry, point=point: entry(*point)).det()
        assert naive.flat(Psi.jacobian_determinant())(*point) == expected


@pytest.mark.parametrize("text", [SMALL[0], SMALL[2], SMALL[5], "x'' = x*y; y'' = x - y^2"])
def test_the_density_is_invariant(text):
    S = discretize(text)
    density, Psi = S.invariant_density(), S.map()
    assert composed(density, Psi) * naive.flat(Psi.jacobian_determinant()) == naive.flat(density)


def test_no_density_is_claimed_where_none_is_proved():
    with pytest.raises(NotApplicableError, match="find_densities"):
        systems.lorenz().invariant_density()


@given(fields(), st.data(), step_sizes)
def test_steps_and_components_agree_with_a_naive_solve(system, data, epsilon):
    m, f = system
    S, x = discretize(f, order=m), data.draw(points(m, len(f)))
    try:
        expected = naive.step(f, x, epsilon)
    except ZeroDivisionError:
        with pytest.raises(SingularStepError):
            S.step(x, epsilon)
        assume(False)
    image = [*map(vector, x[1:]), expected]
    assert S.map()(x, epsilon) == image
    values = [naive.evaluate(c, naive.named(S, x, epsilon)) for c in S.map().components()]
    assert values == [c for point in image for c in point]


@pytest.mark.parametrize(
    "text",
    [
        "x' = x^2; y' = y^2 + 1",
        "x' = x^2; y' = x*y",
        "x' = (x + y)^2; y' = -(x + y)^2 + 1",
        "x'' = -x^3; y'' = -y^3; z'' = x",
        "x1' = x1*(x2 - x3); x2' = x2*(x3 - x1); x3' = x3*(x1 - x2)",
    ],
)
def test_lowest_terms(text):
    Psi = discretize(text).map()
    for c in [*Psi.components(), *Psi.inverse().components(), Psi.jacobian_determinant()]:
        top, bottom = (naive.flat(p).numerator() for p in (c.numerator(), c.denominator()))
        assert top.gcd(bottom).is_constant()


def test_components_work_as_elements_of_sages_field():
    S = discretize(SMALL[0])
    u, v = S.map().components()
    field = S.ring().base_ring()["x_0, y_0"].fraction_field()
    assert u.parent() is field
    assert (u + v) - v == u and (u * v) / v == u
    assert hash(u) == hash(field(u.numerator(), u.denominator()))


@pytest.mark.parametrize("names", ["size fetch result", "x p list", "lambda I e"])
def test_any_name_survives_the_expansion(names):
    a, b, c = names.split()
    S = discretize(f"{a}' = {b}*{a}^2 + {c}")
    values = {f"{a}_0": QQ(2), b: QQ(3), c: QQ(5), "epsilon": QQ(1)}
    assert naive.evaluate(S.map().components()[0], values) == QQ((2 + 5, 1 - 6))


def test_a_step_expands_nothing():
    S = systems.generic(12, 3, seed=0)
    start = [(j, 1, -j) for j in range(12)]
    image = S.map()(start, QQ((1, 7)))
    assert S.map().inverse()(image, QQ((1, 7))) == list(map(vector, start))
    for expand in (S.map().components, S.map().denominator, S.equations, S.conserved_quantity):
        with (
            memory_limit(1),
            pytest.raises(TooLargeError, match="terms.*GB.*Instead.*memory_limit"),
        ):
            expand()


def test_the_bound_on_the_size_holds():
    for S in (systems.generic(3, 2, seed=1), systems.clebsch(), systems.fpu_chain(3)):
        Psi = discretization_of(S).equation
        actual = sum(top.number_of_terms() for top, _ in ExpandedMap(Psi).new_point)
        assert actual <= Psi.terms_of_new_point()


def test_dynamical_system():
    S = systems.lotka_volterra(a=2, b=1, c=3, d=1)
    system, f = S.map().dynamical_system(QQ((1, 5))), list(S.vector_field())
    assert list(system(system.domain()(1, 2))) == list(naive.step(f, [(1, 2)], QQ((1, 5))))
    assert list(S.map().dynamical_system()) == S.map().components()


def test_bad_points():
    S = systems.henon_heiles(a=1)
    with pytest.raises(InputError, match="expected 2 point.*got 3"):
        S.step([(1, 2)] * 3, 1)
    with pytest.raises(InputError, match="point 1 has 3 coordinate"):
        S.step([(1, 2), (1, 2, 3)], 1)
    with pytest.raises(TypeError, match="must be numbers"):
        S.step([(1, 2), (1, "2")], 1)
    with pytest.raises(InputError, match="no point 3"):
        S.point(3)
    with pytest.raises(ZeroDivisionError, match="step 1 is singular"):
        discretize("x' = x^2").step([2], QQ((1, 2)))
