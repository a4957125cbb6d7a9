"""Functions, the time, irrational constants and named parts, in text and in objects."""

import pytest
import sympy
from sage.all import SR, cos, diff, exp, function, log, pi, sin, sqrt

from sage_polarization import AmbiguousInputWarning, InputError, birational_map, discretize

pytestmark = pytest.mark.filterwarnings("error::sage_polarization.AmbiguousInputWarning")

T, A = SR.var("t, a")
X = function("x")(T)
t, a = sympy.symbols("t, a")
x = sympy.Function("x")(t)


def right_side(S):
    """Return the first variable's derivative in Sage's symbols, with the definitions put in."""
    meanings = {SR(str(name)): value for name, value in S.definitions().items()}
    return SR(str(S.vector_field()[0])).subs(meanings)


@pytest.mark.parametrize(
    "text, meant",
    [
        (r"\dot x = -\sin x", "-sin(x)"),
        (r"\dot x = \sin^2 x\cos 2x", "sin(x)^2*cos(2*x)"),
        (r"\dot x = \sin^{2}{\left(x \right)}", "sin(x)^2"),
        ("ẋ = sin²x + √x", "sin(x)^2 + sqrt(x)"),
        (r"\dot x = a\cos\omega t", "a*cos(omega*t)"),
        (r"\dot x = x\ln\frac{K}{x}", "x*log(K/x)"),
        (r"\dot x = Ae^{-kt} - x\mathrm{e}^{x}", "A*exp(-k*t) - x*exp(x)"),
        (r"\dot x = \sqrt[3]{1 + x} + \operatorname{sech} x", "(1 + x)^(1/3) + 1/cosh(x)"),
        ("x'[t] == E^(-t) Sin[x[t]]^2 + ArcTan[t]", "exp(-t)*sin(x)^2 + arctan(t)"),
        ("diff(x(t), t) = -x(t)^1.5*tanh(t)", "-x^(3/2)*tanh(t)"),
        ("dxdt = np.cos(x) - math.exp(-t)", "cos(x) - exp(-t)"),
        ("D(x) ~ asinh(x)*t", "arcsinh(x)*t"),
        ("dx/dz = z*x^z", "z*x^z"),
        ("x' = x^n/(1 + x^(2n - 1))", "x^n/(1 + x^(2*n - 1))"),
        ("x' = sqrt(x^2) + x(1 - t)", "sqrt(x^2) + x*(1 - t)"),
        ("(t*x)' = 1", "(1 - x)/t"),
        ("(sin(x))' = x", "x/cos(x)"),
        ("r = sqrt(s); s = 1 + x^2; x' = 1/r^3", "(1 + x^2)^(-3/2)"),
        (diff(X, T) == exp(-X) * sin(T) + X**A, "exp(-x)*sin(t) + x^a"),
        (sympy.Eq(x.diff(t), sympy.atan(x) / sympy.sqrt(t + a)), "arctan(x)/sqrt(t + a)"),
    ],
    ids=str,
)
def test_what_a_function_means(text, meant):
    found, expected = right_side(discretize(text)), SR(meant)
    assert set(found.variables()) == set(expected.variables())
    point = {v: (k + 3) / 11 for k, v in enumerate(expected.variables())}
    assert float(found.subs(point)) == pytest.approx(float(expected.subs(point)), 1e-12)


@pytest.mark.parametrize(
    "text, cause",
    [
        *(
            (f"x' = {side}; y' = x", "where the argument of")
            for side in ("sin x y", "sin x*y", "sin x/2", "sin^2 x/2", "sin x^2", "sin 2 x", "√2x")
        ),
        (r"\dot x = \cos\alpha\, x", "where the argument of cos ends"),
        (r"\dot x = \sin^{-1} x", "a power or the inverse"),
        ("x' = log(x, 2)", r"log\(x\)/log\(b\)"),
        (r"\dot x = \log_3 x", r"log\(x\)/log\(b\)"),
        ("x' = log_b(1 + x)", r"log\(x\)/log\(b\)"),
        ("x' = e^x + e*x", "Euler's number or a parameter"),
        ("x' = E^x", "Euler's number or a parameter"),
        ("x' = e^-2t", "where this exponent ends"),
        ("x' = -k*x + cos(wt)", r"product w\*t"),
        ("y'' = sin(x)", r"y'\(x\)"),
        ("x' = abs(x)", "abs is a function"),
        ("x'[t] == UnitStep[t - 1]", "UnitStep is a function"),
        ("x' = H(t - 1)", r"H\(...\) reads as a step"),
        ("x' = g(2t)", r"g\(...\) reads as a step or an unknown function"),
        ("x' = f(t)", "f depends on the time"),
        (diff(X, T) == sin(X) + function("f")(T), "f is an unknown function"),
        ("x' = tan(pi/2)", "not a real number"),
        ("x' = log(0*x)", "infinite"),
        ("x' = 2^(10^10/3)", "not a real number"),
        ("x' = sin(x')", "not linear in the highest"),
        ("x' + y' = t; x' + y' = sin(x)", "matrix is singular"),
        ("x' = 1/(sin(x)^2 + cos(x)^2 - 1)", "divides by zero"),
        ("x_{n+1} = sin(x_n)", "a recurrence or a map"),
        ("r = s; s = r; x' = r", "defined by itself"),
        ("r = x; r = x^2; x' = r", "defined twice"),
        ("dx = y; dy = dx - x", "no derivative"),
        ("k = 2; x' = -k*x", "specialize"),
    ],
    ids=str,
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        discretize(text)


def test_a_declared_name_is_no_function_number_or_time():
    S = discretize("x' = sec*(t + pi*x) + e^2", parameters="sec t pi e")
    assert list(map(str, S.parameters())) == ["sec", "t", "pi", "e"] and not S.definitions()
    power = discretize("x' = e^x", parameters="e").specialize(e=2)
    assert list(power.definitions().values()) == [exp(log(2) * SR.var("x"))]


@pytest.mark.parametrize("given", ["x_{n+1} = sin(x_n)", "x_{n+1} = x_n^(1/2)", "x_{n+1} = pi*x_n"])
def test_a_map_has_no_functions(given):
    with pytest.raises(InputError, match="only a polynomial|must be rational"):
        birational_map(given)


@pytest.mark.parametrize(
    "given",
    [
        "x'' = -sqrt(2)*x - pi*x^3 + sqrt(4)*sin(pi)",
        r"\ddot x = -2^{1/2} x - \pi x^3",
        diff(X, T, 2) == -sqrt(2) * X - pi * X**3,
        sympy.Eq(x.diff(t, 2), -sympy.sqrt(2) * x - sympy.pi * x**3),
    ],
    ids=str,
)
def test_an_irrational_constant_is_a_parameter_and_leaves_the_scheme_as_it_is(given):
    S = discretize(given)
    named = discretize("x'' = -sqrt2*x - pi*x^3", parameters=S.parameters())
    assert S.equations() == named.equations() and named != S
    assert S.verify()["conservation"]
    with pytest.raises(InputError, match=r"sqrt2 stands for"):
        S.specialize(sqrt2=1)


def test_a_constant_follows_its_parameters():
    S = discretize("x'' = -sqrt(k)*x*cos(k - 4)")
    assert S.specialize(k=4) == discretize("x'' = -2*x")
    with pytest.raises(InputError, match=r"sqrt\(-1\) is not a real number"):
        S.specialize(k=-1)


def test_a_term_without_effect_is_doubted_beside_functions_too():
    with pytest.warns(AmbiguousInputWarning, match="V was read as a constant"):
        discretize(lagrangian="x'^2/2 + cos(x) - V")
    assert discretize(lagrangian=A * (diff(X, T) ** 2 / 2 + cos(X) - 1)).dimension() == 4


@pytest.mark.parametrize(
    "text, meant",
    [
        ("r = k*a*b; a' = -r; b' = -r", "a' = -k*a*b; b' = -k*a*b"),
        ("a' = -r^2; b' = s; s = 2*r; r = a + b", "a' = -(a + b)^2; b' = 2*a + 2*b"),
        ("x = y^2; y' = x", "y' = y^2"),
        ("a = x'; y' = a*x", "x' = a; y' = a*x"),
        ("du[1] = -u[1]; du[2] = u[1]", "u_1' = -u_1; u_2' = u_1"),
        ("r = k*u[1]; du[1] = -r; du[2] = r", "u_1' = -k*u_1; u_2' = k*u_1"),
    ],
)
def test_named_parts_and_idle_variables(text, meant):
    assert discretize(text) == discretize(meant)


@pytest.mark.parametrize(
    "given",
    [
        {"f": "w'' = 6*w^2 + z", "variables": "w(z)"},
        {"lagrangian": "w'^2/2 + z*w", "variables": ["w(z)"]},
        {"hamiltonian": "p^2/2 + z*w", "coordinates": "w(z)", "momenta": "p"},
    ],
)
def test_the_argument_of_a_listed_variable_is_no_constant_unless_declared(given):
    with pytest.raises(InputError, match=r"w\(z\) makes z the time"):
        discretize(**given)
    assert list(map(str, discretize(**given, parameters="z").parameters())) == ["z"]
