"""The quadratic system: that it is right, small, proved, shown, specialized and saved."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sage.all import RDF, SR, dumps, loads

from sage_polarization import (
    InputError,
    NotApplicableError,
    Scheme,
    SelfCheckError,
    TooLargeError,
    discovery,
    discretize,
    summary,
    systems,
)
from sage_polarization.algebra.tree import made, number
from sage_polarization.api.scheme import discretization_of
from sage_polarization.ode.functions import DERIVATIVES
from sage_polarization.reading.quadratic.system import quadratic_form, rewriting_verdict

x, y, t = sympy.symbols("x, y, t")
UNARY = [sympy.sin, sympy.cos, sympy.exp, sympy.tanh, sympy.atan]
UNARY += [lambda u: sympy.log(2 + u**2), lambda u: sympy.sqrt(1 + u**2), lambda u: 1 / (3 + u**2)]
EXPRESSIONS = st.recursive(
    st.sampled_from([x, y, t, 2 * x, x - y]),
    lambda parts: st.one_of(
        st.builds(lambda f, u: f(u), st.sampled_from(UNARY), parts),
        st.builds(sympy.Add, parts, parts),
        st.builds(sympy.Mul, parts, parts),
    ),
    max_leaves=3,
).filter(lambda F: F.count_ops() < 12)


def statuses(S):
    return {verdict.status for verdict in S.verify().values()}


@given(EXPRESSIONS, EXPRESSIONS)
def test_the_system_is_the_chain_rule_of_sympy(f, g):
    S = discretize(f"x' = {f}; y' = {g}", quadratic=True)
    meanings = {x: x, y: y} | {
        sympy.Symbol(str(w)): F._sympy_() for w, F in S.definitions().items()
    }
    point = {x: sympy.Rational(3, 7), y: sympy.Rational(-2, 5), t: sympy.Rational(1, 3)}
    for w, side in zip(S.variables(), S.vector_field()):
        F = meanings[sympy.Symbol(str(w))]
        expected = F.diff(x) * f + F.diff(y) * g + F.diff(t)
        defect = sympy.sympify(str(side)).xreplace(meanings) - expected
        assert side.degree() <= 2 and abs(defect.xreplace(point).evalf(30)) < 1e-20
    assert not S.definitions() or S.verify("rewriting")["rewriting"]


@pytest.mark.parametrize(
    "text, most",
    [
        ("x' = x^5", 1),  # the first example of Bychkov and Pogudin
        ("x' = -x^a", 1),  # w = x^(a-1) has w' = (1 - a) w^2
        ("x' = 1/(1 + exp(x))", 2),  # s and s^2, as s' = s^3 - s^2
        ("x' = x*log(x)", 1),
        ("x' = exp(-x) - exp(-2*x)", 2),
        ("x' = 1 - x + x^2*y; y' = 1 - x^2*y", 2),
    ],
)
def test_few_new_variables(text, most):
    assert 0 < len(discretize(text, quadratic=True).definitions()) <= most


def test_the_form_does_not_depend_on_the_order_of_the_terms():
    assert discretize("x'' = -sin(x) + x^2*cos(t)") == discretize("x'' + sin(x) = cos(t)*x^2")


def test_no_needless_division():
    S = discretize("x' = x^2*y; y' = -x^3*y^2 + sin(x)")
    assert all(F.denominator() == 1 for F in S.definitions().values())


def test_new_names_avoid_the_users():
    S = discretize("x'' = -sin(x)*v_x + sin_x*x^3 + w1", parameters="v_x sin_x w1")
    names = list(map(str, S.variables() + S.parameters()))
    assert len(set(names)) == len(names) and S.verify()


@pytest.mark.parametrize(
    "text, degrees",
    [("x'' = -sin(x)", [1, 3, 9, 21, 41, 71]), ("x'' = 6*x^2 + t", [1, 2, 3, 5, 7, 11])],
)
def test_integrable_equations_have_slow_degrees(text, degrees):
    assert list(discovery.degree_growth(discretize(text), max_terms=8).degrees())[:6] == degrees


def test_the_pendulum_has_two_integrals():
    assert len(discovery.find_integrals(discretize("x'' = -sin(x)"), 2)) == 2


@pytest.mark.parametrize("name", DERIVATIVES)
@pytest.mark.parametrize("argument", ["x", "x - 500"])
def test_a_wrong_derivative_never_leaves_proved(name, argument, monkeypatch):
    text, right = f"x' = {name}({argument})", DERIVATIVES[name]
    assert discretize(text).verify("rewriting")["rewriting"]
    monkeypatch.setitem(DERIVATIVES, name, lambda u: made("product", number(2), right(u)))
    assert "proved" not in statuses(discretize(text))
    with pytest.raises(SelfCheckError):
        discretize(f"({name}({argument}))' = 1")


@pytest.mark.parametrize(
    "side", ["exp(8000/x)", "exp(-8000/x)", "exp(exp(1000*x))", "cosh(x - 2000)"]
)
def test_the_check_agrees_where_values_are_huge_or_tiny(side):
    assert discretize(f"x' = {side}").verify("rewriting")["rewriting"]


def test_a_wrong_system_definition_or_energy_never_leaves_proved():
    ode = discretization_of(systems.pendulum()).ode
    original, definitions = ode.original, ode.original.definitions
    doubled = {e: c * (len(e)) for e, c in ode.P[2].items()}
    for wrong in (
        replace(ode, P=(*ode.P[:2], doubled, ode.P[3])),
        replace(ode, original=replace(original, energy=original.lagrangian)),
        replace(ode, original=replace(original, lagrangian=original.energy)),
        replace(ode, original=replace(original, definitions=definitions | {"cos_x": number(1)})),
    ):
        assert "proved" not in statuses(Scheme(wrong))
        with pytest.raises(SelfCheckError):
            Scheme(wrong).definitions()


def test_the_proof_fails_without_the_check_too():
    ode = discretization_of(discretize("x' = sqrt(1 + x^2)")).ode
    other = discretization_of(discretize("x' = sqrt(1 - x^2)")).ode
    assert rewriting_verdict(ode) and not rewriting_verdict(replace(ode, original=other.original))


@pytest.mark.parametrize(
    "options, text, energy",
    [
        ({"lagrangian": "x_t^2/2 + cos(x)"}, "x'' = -sin(x)", "x_t^2/2 - cos(x)"),
        ({"potential": "1/x", "order": 2}, "x'' = 1/x^2", "x_t^2/2 + 1/x"),
        ({"lagrangian": "exp(t)*x'^2"}, "x'' = -x' + 0*t", "exp(t)*x_t^2"),
        ({"lagrangian": "x'^2/2 - x^6", "quadratic": True}, "x'' = -6*x^5", "x_t^2/2 + x^6"),
        (
            {"hamiltonian": "sqrt(1 + p^2) + q^2", "coordinates": "q", "momenta": "p"},
            "q' = p/sqrt(1 + p^2); p' = -2*q",
            "sqrt(1 + p^2) + q^2",
        ),
    ],
)
def test_lagrangians_go_in_through_their_equations(options, text, energy):
    S = discretize(**options)
    assert discretize(text, quadratic=True) == S and S.verify()
    assert (S.energy() - SR(energy)).expand().is_trivial_zero()


def test_coupled_accelerations():
    """The double pendulum with equal masses and lengths, whose equations are in the textbooks."""
    S = discretize(lagrangian="a'^2 + b'^2/2 + a'*b'*cos(a - b) + 2*cos(a) + cos(b)")
    point = dict(zip(SR.var("a, b, a_t, b_t"), (0.3, -0.5, 0.7, 0.2)))
    values = [0.3, -0.5, *(float(F.subs(point)) for F in S.definitions().values())]
    f, g = (float(side(*map(RDF, values))) for side in S.vector_field()[2:4])
    c, s = float(sympy.cos(0.8)), float(sympy.sin(0.8))
    assert 2 * f + c * g + s * 0.2**2 == pytest.approx(float(-2 * sympy.sin(0.3)))
    assert g + c * f - s * 0.7**2 == pytest.approx(float(sympy.sin(0.5)))


def test_equations_alone_have_no_energy():
    with pytest.raises(NotApplicableError, match="give lagrangian="):
        discretize("x'' = -sin(x)").energy()


def test_specializing_an_exponent():
    S = discretize("x' = k - x^a")
    assert S.specialize(a=1.5) == discretize("x' = k - x^(3/2)")
    assert S.specialize(a="b + 1").specialize(b=2, k=1) == discretize(
        "x' = 1 - x^3", quadratic=True
    )
    assert S.specialize(a=2).verify()["rewriting"]


def test_any_equation_has_a_quadratic_form():
    for S in systems.van_der_pol(), systems.michaelis_menten(), systems.nonlinear_beam():
        form = Scheme(quadratic_form(discretization_of(S).ode))
        assert form.span() == 1 and form.verify()["rewriting"]
    assert discretize("x' = x^2", quadratic=True) == discretize("x' = x^2")
    assert discretize("x' = x^1020", quadratic=True).dimension() == 2


def test_limits():
    with pytest.raises(TooLargeError, match="more than 1,000 variables"):
        discretize("x_i' = sin(x_i), i = 1..600")
    with pytest.raises(InputError, match="has span 1"):
        discretize("x' = sin(x)", span=2)
    with pytest.raises(TypeError, match="True or False"):
        discretize("x' = x", quadratic="no")


def test_pages_show_the_equation_and_the_definitions(tmp_path):
    S = discretize("x'' = -sqrt(2)*sin(x) + t")
    page, script = summary(S), tmp_path / "proof.py"
    S.certificate(script)
    for text in str(S), str(page), page.render("maple"), script.read_text():
        assert "x'' = -sqrt(2)*sin(x) + t" in text and "cos_x = cos(x)" in text
    data = json.loads(page.render("json"))
    assert data["original"]["equations"] == ["x'' = -sqrt(2)*sin(x) + t"]
    assert data["definitions"] == {"v_x": "x'", "t": "t", "sin_x": "sin(x)", "cos_x": "cos(x)"}
    assert data["constants"] == {"sqrt2": "sqrt(2)"}
    output = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    proved, _, not_claimed = output.stdout.partition("Not claimed")
    assert "as given" not in proved and "anything about the equation as given" in not_claimed


def test_saving():
    S = discretize(lagrangian="x'^2/2 + pi*x^a*cos(t)")
    loaded = loads(dumps(S))
    assert loaded == S and str(loaded) == str(S) and loaded.verify()["rewriting"]
    assert str(loaded.energy()) == str(S.energy())
    assert loaded.specialize(a=2) == S.specialize(a=2)


def test_the_shell(shell):
    status, output, _ = shell("verify", "--system", "van_der_pol", "--quadratic")
    assert status == 0 and "rewriting      proved" in output
    run = "run", "-e", "y'(x) = cos(x)", "--initial", "y=0, x=1", "--epsilon", 0.01, "--steps", 100
    status, output, _ = shell(*run, "--reset", "--csv", "-")
    header, *_, last = output.splitlines()
    assert status == 0 and header == "x,y,sin_x,cos_x,H"
    expected = [2, sympy.sin(2) - sympy.sin(1), sympy.sin(2), sympy.cos(2)]
    assert list(map(float, last.split(",")[:4])) == pytest.approx(
        list(map(float, expected)), abs=1e-4
    )


@pytest.mark.parametrize("given", [{"f": "x'' = -x^3/(1 + x)"}, {"lagrangian": "x'^2/2 - x^4/a"}])
def test_a_rewriting_that_nobody_asked_for_is_not_called_proved(given, monkeypatch):
    monkeypatch.setattr("sage_polarization.reading.forms.is_rational", lambda tree: False)
    S = discretize(**given)
    assert S.span() == 1 and not any(S.verify().values())


def test_the_equation_of_a_lagrangian_is_printed_in_lowest_terms():
    """The oscillator of Mathews and Lakshmanan."""
    S = discretize(lagrangian="(x'^2 - a*x^2)/(2*(1 + b*x^2))")
    assert "x'' = -a*x/(1 + b*x^2) + b*x*x'^2/(1 + b*x^2)\n" in str(S)
