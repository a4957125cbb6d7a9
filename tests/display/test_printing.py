"""Formulas print as a paper would have them, and what is printed is the formula."""

import json
import re

import naive
import pytest
import typeset
from hypothesis import given
from hypothesis import strategies as st
from kinds import KINDS, Values, scheme
from sage.all import QQ, PolynomialRing, matrix, prod, sage_eval, vector
from strategies import rationals

from sage_polarization import SelfCheckError, discretize, export, summary, systems
from sage_polarization.display.blocks import Equations
from sage_polarization.display.letters import plain
from sage_polarization.display.notation import joined, spell
from sage_polarization.display.prose import in_latex, in_markdown

FIELD = PolynomialRing(QQ, "epsilon, a, mass").fraction_field()
RING = PolynomialRing(FIELD, "x1_0, y_0, x1_1, y_1")
LATEX = {
    **{"epsilon": r"\epsilon", "a": "a", "mass": r"\mathrm{mass}"},
    **{"x1_0": "x_{1,0}", "y_0": "y_{0}", "x1_1": "x_{1,1}", "y_1": "y_{1}"},
}
VALUES = {name: Values()[name] for name in LATEX}
epsilon, a, mass = FIELD.gens()
x_0, y_0, x_1, y_1 = RING.gens()


def sums(factors, most=5):
    terms = st.tuples(rationals, st.lists(st.sampled_from(factors), max_size=3).map(prod))
    return st.lists(terms, min_size=1, max_size=most).map(
        lambda chosen: sum(RING(c * monomial) for c, monomial in chosen)
    )


polynomials = sums([*RING.gens(), epsilon, a, ~epsilon, ~mass, ~(a + mass)])
products = st.lists(sums([*RING.gens(), epsilon, a], 4), min_size=1, max_size=3).map(prod)


def fraction(top, bottom):
    """Sage 9.5 may fail to cancel over QQ(epsilon), so nothing is cancelled."""
    field = RING.fraction_field()
    return field._element_class(field, top, bottom, coerce=False, reduce=False)


def reads_back(F):
    expected = naive.evaluate(F, VALUES)
    text = Equations([(plain("F"), spell(F))]).text()
    assert max(map(len, text.splitlines())) <= 100
    assert sage_eval(" ".join(text.split()[2:]), dict(VALUES)) == expected
    values = {LATEX[name]: value for name, value in VALUES.items()}
    assert typeset.value_of(export(F, "latex"), values) == expected


@given(polynomials, products, products.filter(bool))
def test_text_and_latex_read_back(F, top, bottom):
    for formula in F, top, F * top, fraction(top, bottom):
        reads_back(formula)


@pytest.mark.parametrize("top, bottom", [(4, 1), (4, 4), (7, 1), (7, 4)])
def test_long_fractions_are_broken_and_read_back(top, bottom):
    F = fraction((1 + x_0 + 2 * y_0 - 3 * x_1) ** top + y_1, (1 - x_0 + 5 * y_1) ** bottom + x_1)
    assert "\\\\\n" in export(F, "latex")
    reads_back(F)


@pytest.mark.parametrize(
    "F, text, latex",
    [
        (
            fraction(x_0, 1 - epsilon * y_0),
            "x1_0/(1 - epsilon*y_0)",
            r"\frac{x_{1,0}}{1 - \epsilon y_{0}}",
        ),
        ((y_0 - y_1) ** 4, "(y_0 - y_1)^4", "(y_{0} - y_{1})^{4}"),
        (
            y_0 + epsilon**2 * (y_0 + y_1) / 3,
            "y_0 + epsilon^2*(y_0 + y_1)/3",
            r"y_{0} + \frac{\epsilon^{2}}{3} (y_{0} + y_{1})",
        ),
        (y_0 * x_1 + x_0 * y_1, "x1_0*y_1 + x1_1*y_0", "x_{1,0} y_{1} + x_{1,1} y_{0}"),
        (3 * a * y_0 / 2, "3*a*y_0/2", r"\frac{3}{2} a y_{0}"),
        (
            fraction(y_0 * (1 + y_1) + epsilon**2, (1 + y_1) ** 2),
            "y_0/(1 + y_1) + epsilon^2/(1 + y_1)^2",
            r"\frac{y_{0}}{1 + y_{1}} + \frac{\epsilon^{2}}{(1 + y_{1})^{2}}",
        ),
    ],
)
def test_the_form_is_a_papers(F, text, latex):
    assert tuple(joined(spell(F))) == (text, latex)


def test_a_wrong_form_is_withheld(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("sage_polarization.algebra.shapes._negated", lambda formula: formula)
        with pytest.raises(SelfCheckError, match="printed form"):
            spell(-(x_0 + y_0) * (x_1 + y_1) * (x_0 + x_1))
    monkeypatch.setattr(
        "sage_polarization.polarization.difference_equation.stencil", lambda m: [1, 2, 1]
    )
    with pytest.raises(SelfCheckError, match="residuals"):
        str(discretize("x'' = -x^3"))


def test_mathematics_in_prose_is_typeset_and_nothing_else():
    assert in_latex("A point x_0 of a curve, so 1/D is it.") == (
        "A point $x_{0}$ of a curve, so $1/D$ is it."
    )
    assert in_markdown(r"H tends to 4E, \input x") == r"$H$ tends to $4E$, \\input $x$"


@pytest.mark.parametrize(
    "kind, words",
    [
        ("damped", "span 3 (x^2*x' needs 4 points)"),
        ("damped", "quation of order 2"),
        ("wide", "span 4 (as asked; x'' needs 3 points)"),
        ("mixed orders", "orders 2, 1"),
        ("denominator", "after multiplying the equation for x by K + x"),
        ("Hamiltonian", "(coordinate, momentum) = (q, p)"),
        ("parameters", "with the parameters k, lambda, mass"),
    ],
)
def test_a_scheme_and_its_summary_say_what_was_read(kind, words):
    page = summary(scheme(kind))
    assert words in str(scheme(kind)) and words in str(page) and words in page.render("maple")


def test_a_short_equation_with_a_long_scheme_says_that_it_is_left_out():
    S = discretize("x^(5) = x^2*y^2; y^(5) = x*y^3")
    assert str(S).endswith("The scheme is too long to print (see equations()).")


def test_a_scheme_too_long_to_print_still_names_its_parameters():
    assert "with the parameters alpha, beta" in str(systems.fpu_chain(40))


@pytest.mark.parametrize("kind", KINDS)
def test_the_map_in_a_summary_is_the_map(kind):
    S, values = scheme(kind), Values()
    section = re.search(r"(?s)new point\n(.*?)\nConserved", str(summary(S)))[1]
    section = re.sub(
        r"pol_\d+\(\S+\) = |lambda|where", lambda m: "lam" * (m[0] == "lambda"), section
    )
    values["lam"] = values["lambda"]
    lefts, sides = (re.split(r"(?m)^ *(\w+|\(.*\)) = ", section)[k::2] for k in (1, 2))
    for left, side in reversed(list(zip(lefts, sides))):
        known = {name: values[name] for name in re.findall(r"[a-zA-Z]\w*", side)}
        if "^-1" in side:
            known = {name: kind_of(known[name]) for name, kind_of in zip(known, (matrix, vector))}
        value = sage_eval(" ".join(side.split()), known)
        values.update(zip(left.strip("()").split(", "), value if "," in left else [value]))
    new = [values[f"{name}_{S.span()}"] for name in S.variables()]
    assert [naive.evaluate(R, values) for R in S.equations()] == [0] * len(new)


def test_json_has_the_map_in_both_forms():
    S, values = scheme("order 3"), Values()
    data = json.loads(summary(S).render("json"))
    known = {str(x): values[str(x)] for x in (*S.ring().gens(), S.epsilon())}
    compact = data["compact_map"]
    known |= {name: sage_eval(text, dict(known)) for name, text in compact["symbols"].items()}
    B, r = (sage_eval(str(compact[key]).replace("'", ""), dict(known)) for key in "Br")
    x, y = QQ["x, y"].gens()
    start = [(known[f"x_{j}"], known[f"y_{j}"]) for j in range(3)]
    new = naive.step([y**4 + x * y, 1 - x**2], start, known["epsilon"])
    assert matrix(B) * new == vector(r)
    assert [sage_eval(text, dict(known)) for text in data["map"][-2:]] == list(new)
