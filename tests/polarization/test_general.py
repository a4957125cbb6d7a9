"""Beyond the paper: any polynomial or rational equation, against exact cases and enumeration."""

import json
from pathlib import Path

import naive
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st
from sage.all import GF, QQ, SR, diff, dumps, loads, vector
from sage.symbolic.function_factory import function
from strategies import as_text, equations, fields, jet_polynomials, points, ring, step_sizes

from sage_polarization import InputError, NotApplicableError, SingularStepError, discretize
from sage_polarization.algebra.sparse import terms
from sage_polarization.polarization.pol import Polarization, Window

CASES = json.loads((Path(__file__).parents[1] / "data" / "general.json").read_text())
MICHAELIS_MENTEN, VAN_DER_POL = "(2 + x)*x' + 3*x = 0", "x'' - (1 - x^2)*x' + x = 0"


def scheme_of(case):
    source = {"f": case.get("equations"), "lagrangian": case.get("lagrangian")}
    span = case["span"] if "wider" in case["name"] else None
    return discretize(**source, variables=case["variables"], span=span)


def from_polynomials(P):
    return discretize("; ".join(f"{as_text(F)} = 0" for F in P), variables=list("xy"[: len(P)]))


def value(F, slots, d, x, epsilon):
    return Polarization([terms(F)], slots, d).divided(~epsilon).at(Window(x))[0]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_data(case):
    S, epsilon, new = scheme_of(case), QQ(case["epsilon"]), vector(QQ, case["next_point"])
    start, d = [vector(QQ, point) for point in case["points"]], len(new)
    assert S.span() == case["span"] and S.step(start, epsilon) == new
    assert S.map().inverse()([*start[1:], new], epsilon) == start
    values, report = naive.named(S, [*start, new], epsilon), S.verify()
    assert [naive.evaluate(R, values) for R in S.equations()] == [0] * d
    assert [naive.evaluate(c, values) for c in S.map().components()[-d:]] == list(new)
    assert report and report["birationality"] and report["limit"]
    assert all("rested on" not in verdict.method for verdict in report.values())
    assert loads(dumps([S, S.map(), report])) == [S, S.map(), report]
    if "lagrangian" in case:
        H = QQ(case["conserved_quantity"])
        assert S.conserved_quantity_at([*start, new], epsilon) == H and all(report.values())
        assert naive.evaluate(S.conserved_quantity(), values) == H
        assert naive.evaluate(S.first_integral(), values) == H


@given(equations(), st.data(), step_sizes)
def test_schemes_agree_with_the_enumeration_of_placements(P, data, epsilon):
    S = from_polynomials(P)
    x = data.draw(points(S.span() + 1, len(P)))
    found = [naive.evaluate(R, naive.named(S, x, epsilon)) for R in S.equations()]
    assert found == [naive.placed(F, x, epsilon) for F in P]
    assert S.verify("birationality", "limit")
    try:
        expected = naive.general_step(P, x[:-1], epsilon)
    except ZeroDivisionError:
        with pytest.raises(SingularStepError):
            S.step(x[:-1], epsilon)
        assume(False)
    assert S.step(x[:-1], epsilon) == expected
    field = GF(2**61 - 1)
    assert S.step(x[:-1], field(epsilon)) == expected.change_ring(field)


@given(fields(), st.data(), step_sizes)
def test_the_papers_case_is_reproduced(system, data, epsilon):
    m, f = system
    S, x = discretize(f, order=m), data.draw(points(m + 1, len(f)))
    found = [naive.evaluate(R, naive.named(S, x, epsilon)) for R in S.equations()]
    assert S.span() == m and found == naive.residuals(f, x, epsilon)


@given(jet_polynomials(2, 4, [4, 4]), points(6, 2), step_sizes, st.integers(4, 5))
def test_pol_commutes_with_the_derivative(F, x, epsilon, n):
    before, after = (value(F, n, 2, window, epsilon) for window in (x, x[1:]))
    assert before == naive.placed(F, x[:n], epsilon)
    assert value(naive.rate(F, 2), n + 1, 2, x, epsilon) == (after - before) / epsilon


@given(equations(), st.data(), step_sizes)
def test_reversal(P, data, epsilon):
    S = from_polynomials(P)
    x = data.draw(points(S.span() + 1, len(P)))
    forward, backward = naive.named(S, x, epsilon), naive.named(S, x[::-1], -epsilon)
    assert all(naive.evaluate(R, forward) == naive.evaluate(R, backward) for R in S.equations())


def test_every_form_of_input():
    t, (X,), z = SR.var("t"), ring(1).gens(), SR.var("x")
    x, s = function("x")(t), sympy.Symbol("t")
    u = sympy.Function("x")(s)
    forms = [
        discretize(MICHAELIS_MENTEN),
        discretize("x' = -3x/(2 + x)"),
        discretize("x' = -3 + 6/(2 + x)"),
        discretize("x' = -1.5*x*(1 - x)/((1 + x/2)*(1 - x))"),
        discretize(r"\dot x = -\frac{3x}{2 + x}"),
        discretize(-3 * X / (2 + X), order=1),
        discretize(-3 * z / (2 + z), order=1),
        discretize((2 + x) * diff(x, t) == -3 * x),
        discretize(sympy.Eq(u.diff(s), -3 * u / (2 + u))),
        discretize("x' = -V*x/(K + x)").specialize(V=3, K=2),
    ]
    assert len(set(forms)) == 1 and forms[0].vector_field()[0] == -3 * X / (2 + X)
    assert discretize(diff(x, t, 2) + x == (1 - x**2) * diff(x, t)) == discretize(VAN_DER_POL)


@pytest.mark.parametrize(
    "text, solved",
    [
        ("x'' + y'' = -x; x'' - y'' = y^3", "x'' = (y^3 - x)/2; y'' = -(x + y^3)/2"),
        ("x' + y' = x*y; a*x' = y", "x' = y/a; y' = x*y - y/a"),
        ("x'' + y' = 0; y' - x' = x^2", "x'' = -x' - x^2; y' = x' + x^2"),
        ("-x = (1 + x^2)*x''", "(1 + x^2)*x'' + x = 0"),
    ],
)
def test_a_constant_matrix_in_front_changes_nothing(text, solved):
    assert discretize(text) == discretize(solved)
    assert discretize(text).equations() == discretize(solved).equations()


def test_each_equation_finds_its_variable():
    R = naive.jet_ring("xyz", 1)
    P = [R("x*x_t + y*y_t + z_t - 1"), R("y*x_t + y_t - z"), R("(1 + z)*x_t - y")]
    x = [(1, 2, 3), (2, 0, 5)]
    for order in ([0, 1, 2], [2, 0, 1], [1, 2, 0]):
        S = discretize("; ".join(f"{as_text(P[k])} = 0" for k in order), variables="x y z")
        assert S.step(x, QQ((1, 3))) == naive.general_step(P, x, QQ((1, 3)))
        last = S.map().components()[-3:]
        values = naive.named(S, x, QQ((1, 3)))
        assert [naive.evaluate(c, values) for c in last] == list(S.step(x, QQ((1, 3))))


def test_a_large_mass_matrix_stays_sparse():
    rows = [f"x{(i - 1) % 15}' + 4*x{i}' + x{(i + 1) % 15}' = x{i}^2" for i in range(15)]
    S = discretize("; ".join(rows), variables=[f"x{i}" for i in range(15)])
    assert max(R.number_of_terms() for R in S.equations()) == 7 and S.verify()
    assert sum(S.vector_field()) == sum(x**2 for x in S.variables()) / 6


def test_the_scheme_says_what_it_is():
    assert "span 4 (x^5 needs 5 points) for the equation of order 2" in str(
        discretize("x'' = -x^5")
    )
    assert "(as asked; x' needs 2 points)" in str(discretize("x' = x", span=3))
    assert "orders 2, 1" in str(S := discretize("x'' = y; y' = x")) and S.order() == 2
    shown = str(discretize("x' = -V*x/(K + x)"))
    assert "multiplying the equation for x by K + x" in shown and "parameters K, V" in shown


def test_specializing_follows_the_equation():
    S = discretize("a*x'' + x' = -b*x^5")
    assert (S.span(), S.specialize(b=0).span()) == (4, 2)
    assert discretize("x'' = -b*x^5", span=4).specialize(b=0).span() == 4
    assert discretize("x' = x/(a + x)").specialize(a=0) == discretize("x' = 1")
    with pytest.raises(InputError, match="divide by zero"):
        discretize("x' = 1/(a + b*x)").specialize(a=0, b=0)


def test_accessors_answer_where_they_make_sense():
    S, (x,) = discretize("x'' = -x - x^5"), ring(1).gens()
    assert (S.vector_field()[0], S.potential()) == (-x - x**5, x**2 / 2 + x**6 / 6)
    assert S.structure_matrix() == 1
    beam = discretize("u^(4) + 2*u'' + u = u^3")
    assert beam.kinetic_part() + beam.potential_part() == beam.conserved_quantity()
    for method in (beam.vector_field, beam.potential, beam.structure_matrix):
        with pytest.raises(NotApplicableError, match=r"not x\^\(m\) = f\(x\)"):
            method()
    damped = discretize("x'' + x'/10^9 + x^3 = 0")
    names = "lagrangian potential kinetic_part conserved_quantity energy first_integral"
    for name in names.split():
        with pytest.raises(NotApplicableError, match="makes the equations variational"):
            getattr(damped, name)()
    assert damped.verify()["conservation"].status == "not applicable"


@pytest.mark.parametrize(
    "text, options, cause",
    [
        ("x'^2 = x", {}, r"x'\^2 is not linear in the highest.*differentiate"),
        ("x'*y' = 1; y' = x", {}, "not linear in the highest"),
        ("x' = y; x^2 + y^2 = 1", {}, "no derivative.*differentiate"),
        ("x' + y' = x; 2*x' + 2*y' = y", {}, "singular"),
        ("x'' + y' = 0; x' + y = 0", {}, "singular"),
        ("x' = y'", {}, "only 1 equation"),
        ("x' = x^1002", {}, "span may be at most 1000"),
        ("x' = (x*y*z)^200; y' = 1; z' = 1", {}, "limit is 2,000,000"),
        ("x'' = -x^5", {"span": 3}, r"at least 4, not 3, since x\^5 needs 5 points"),
        ("x'' = -x", {"span": 10**9}, "span may be at most 1000"),
        ("x'' = -x^5", {"order": 4}, "span="),
        ("x'' = -x^5 + x_5", {}, "x_5 clashes"),
        ("x'' = -x'", {"K": [[1]]}, "lagrangian="),
        ("x'' = -x", {"floats": "fast"}, "decimal"),
    ],
)
def test_refusals(text, options, cause):
    with pytest.raises(InputError, match=f"(?s){cause}"):
        discretize(text, **options)


def test_the_command_line(shell):
    status, output, _ = shell("verify", "-e", "x'' = -x - x^5")
    assert status == 0 and output.count(" proved ") == 4 and "x^5 needs 5 points" in output
    assert "L = " in shell("verify", "--lagrangian", "x'^2/2 - x^6/6")[1]
    pairs = "--coordinates", "q1 q2", "--momenta", "p1 p2"
    output = shell("verify", "--hamiltonian", "p1^2 + p2^2 + q1^2*q2^2", *pairs)[1]
    assert "(q1, p1), (q2, p2)" in output
    data = json.loads(shell("verify", "--system", "duffing", "--span", "3", "--format", "json")[1])
    assert (data["order"], data["span"]) == (2, 3)
    data = json.loads(shell("verify", "-e", "x' = -3x/(2 + x)", "--format", "json")[1])
    assert (data["cleared"], data["vector_field"]) == ({"x": "2 + x"}, None)
