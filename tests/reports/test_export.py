"""Results in Sage's symbolic ring, and read back from the text for other systems."""

import keyword
import re

import naive
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from kinds import KINDS, Values, scheme
from sage.all import GF, QQ, SR, PolynomialRing, matrix, sage_eval, vector
from sympy.parsing.mathematica import parse_mathematica

from sage_polarization import InputError, discretize, export, summary, symbolic, systems
from sage_polarization.display.languages import LANGUAGES

TAKEN = [
    "E",
    "I",
    "D",
    "N",
    "O",
    "C",
    "K",
    "S",
    "Q",
    "gamma",
    "lambda",
    "beta",
    "Pi",
    "Gamma",
    "sum",
]
LOOKALIKES = ["x1", "x_1", "x1_0", "x10", "x_10", "x_1_0", "x1u0", "xu1", "capE", "E_", "lambda_"]
RESERVED = {
    "mathematica": {"E", "I", "D", "N", "O", "C", "K", "Pi", "Gamma"},
    "maple": {"I", "D", "O", "gamma", "Pi", "sum"},
    "sympy": {*keyword.kwlist, *sympy.__all__, "sum"},
}


def number(value):
    return QQ((int(value.p), int(value.q)))


def read(text, target, values):
    """Return the value of an expression, as nested lists. Maple's syntax is here Sage's."""
    if target != "sympy":  # both parsers pass through Python, where lambda is a word
        text = text.replace("lambda", "lam")
        values = {name.replace("lambda", "lam"): c for name, c in values.items()}
    if target == "maple":
        return sage_eval(text, {**values, "Vector": list, "Matrix": list})
    parsed = parse_mathematica(text) if target == "mathematica" else sympy.sympify(text)
    return at(parsed, {sympy.Symbol(name): sympy.Rational(str(c)) for name, c in values.items()})


def at(parsed, point):
    if isinstance(parsed, sympy.MatrixBase):
        parsed = list(parsed) if parsed.cols == 1 else parsed.tolist()
    if isinstance(parsed, list | tuple | sympy.Tuple):
        return [at(item, point) for item in parsed]
    return number(sympy.sympify(parsed).xreplace(point))


def renamed(F, target):
    """Give each name's value to what that name alone is exported as."""
    ring = F.parent()
    names = [*ring.variable_names(), *ring.base_ring().variable_names()]
    symbols = [*ring.gens(), *map(ring, ring.base_ring().gens())]
    return {export(x, target): Values()[name] for x, name in zip(symbols, names)}


@pytest.mark.parametrize("target", LANGUAGES)
@pytest.mark.parametrize("kind", KINDS)
def test_results_read_back(kind, target):
    S = scheme(kind)
    for result, formulas in [
        (S, S.equations()),
        (S.map(), S.map().components()),
        (S.modified_equation(2), S.modified_equation(2)),
    ]:
        values = read(export(result, target), target, renamed(formulas[0], target))
        assert values == [naive.evaluate(F, Values()) for F in formulas]


@pytest.mark.parametrize("target", LANGUAGES)
def test_matrices_and_numbers_read_back(target):
    J = scheme("Kahan").map().jacobian_matrix()
    expected = [[naive.evaluate(F, Values()) for F in row] for row in J]
    assert read(export(J, target), target, renamed(J[0, 0], target)) == expected
    orbit = scheme("Kahan").orbit([1, 2], QQ(1) / 3, 2)
    assert read(export(orbit, target), target, {}) == [list(point) for point in orbit]


@given(st.lists(st.sampled_from(TAKEN + LOOKALIKES), min_size=2, unique=True))
def test_names_are_legal_and_distinct(names):
    ring = PolynomialRing(QQ, names)
    for target in LANGUAGES:
        new = [export(x, target) for x in ring.gens()]
        assert len(set(new)) == len(names) and not RESERVED[target] & set(new)
        legal = "[A-Za-z][A-Za-z0-9]*" if target == "mathematica" else r"[A-Za-z]\w*"
        assert all(re.fullmatch(legal, name) for name in new)
    assert len({export(x, "latex") for x in ring.gens()}) == len(names)
    assert len({str(symbolic(x)) for x in ring.gens()}) == len(names)


def test_sympy_gets_no_floats_and_no_sum_too_deep_for_python():
    x, y = QQ["x, y"].gens()
    assert eval(export(x / 2 + QQ(1) / 3, "sympy"), {**vars(sympy), "x": sympy.S(1)}) == sympy.S(
        "5/6"
    )
    F = sum((i * j + i + 1) * x**i * y**j for i in range(60) for j in range(60))
    assert eval(export(F, "sympy"), {"x": 2, "y": 3, "Add": lambda *terms: sum(terms)}) == F(2, 3)


def ran(program, target):
    """Return what a program assigns, with the values of ``Values`` for its free names."""
    if target == "sympy":
        scope = {}
        exec(program, scope)
        free = [x for x in scope.values() if isinstance(x, sympy.Symbol)]
        point = {x: sympy.Rational(str(Values()[str(x)])) for x in free}
        return {name: at(scope[name], point) for name in re.findall(r"(?m)^(\w+) = ", program)}
    known = Values()
    tools = {"op": list, "Vector": list, "Matrix": list}
    tools["solve"] = lambda B, r: list(matrix(B).solve_right(vector(r)))
    for name, side in re.findall(r"(?m)^(\w+) :?= (.*)[:;]$", program):
        side = re.sub(r"^Join\[(.*}), LinearSolve\[(.*)\]\]$", r"\1 + solve(\2)", side)
        maple = r"^\[(op\(.*\)), op\(convert\(LinearAlgebra:-LinearSolve(.*), list\)\)\]$"
        side = re.sub(maple, r"\1 + solve\2", side).translate(str.maketrans("{}", "[]"))
        values = {name: known[name] for name in re.findall(r"[A-Za-z]\w*", side)}
        known[name] = sage_eval(side, values | tools)
    return known


@pytest.mark.parametrize("target", LANGUAGES)
@pytest.mark.parametrize("most_terms", [0, 2000])
def test_the_program_of_a_compact_map_makes_a_step(target, most_terms, monkeypatch):
    monkeypatch.setattr("sage_polarization.reports.exports._MOST_SOLVED_TERMS", most_terms)
    program = export(scheme("order 3").map().compact(), target)
    assert ("olve" in program) == (most_terms == 0)
    name, (x, y) = "{}{}" if target == "mathematica" else "{}_{}", QQ["x, y"].gens()
    start = [[Values()[name.format(v, j)] for v in "xy"] for j in range(3)]
    new = naive.step([y**4 + x * y, 1 - x**2], start, Values()["epsilon"])
    assert ran(program, target)["image"] == [*start[1], *start[2], *new]


@pytest.mark.parametrize(
    "target, ending", [("mathematica", "wl"), ("maple", "mpl"), ("sympy", "py")]
)
def test_verify_writes_a_program(target, ending, shell, tmp_path):
    arguments = "verify", "-e", "x'' = -gamma*x - lambda*x^3"
    status, program, _ = shell(*arguments, "--format", target)
    assert status == shell(*arguments, "-o", tmp_path / f"page.{ending}")[0] == 0
    assert (tmp_path / f"page.{ending}").read_text() == program and "volume: proved" in program
    if target != "sympy":  # a word of Python, in which this test reads the program
        program = program.replace("lambda", "lambda_")
    values, name = Values(), "x{}" if target == "mathematica" else "x_{}"
    gamma = values["gamma" if target == "mathematica" else "gamma_"]
    (x,) = PolynomialRing(QQ, 1, "x").gens()
    U, points = (
        gamma * x**2 / 2 + values["lambda_"] * x**4 / 4,
        [[values[name.format(j)]] for j in range(3)],
    )
    found, f = ran(program, target), naive.field(U, [[1]], 2)
    assert found["conserved"] == naive.H(U, [[1]], points, values["epsilon"])
    assert found["residuals"] == naive.residuals(f, points, values["epsilon"])
    assert found["image"] == [*points[1], *naive.step(f, points[:2], values["epsilon"])]


def test_a_program_does_not_overwrite_a_parameter():
    program = summary(discretize("x'' = -energy*x", parameters=["energy"])).render("sympy")
    assert "\nenergy = " not in program and "\nenergy0 = " in program


def symbolic_at(F):
    return QQ(F.subs({x: Values()[str(x).rstrip("_")] for x in F.variables()}))


@pytest.mark.parametrize("kind", KINDS)
def test_symbolic_keeps_the_values(kind):
    S = scheme(kind)
    for result, formulas in [
        (S, S.equations()),
        (S.map(), S.map().components()),
        (S.map().inverse().compact(), S.map().inverse().components()),
        (S.modified_equation(2), S.modified_equation(2)),
    ]:
        assert list(map(symbolic_at, symbolic(result))) == [
            naive.evaluate(F, Values()) for F in formulas
        ]


def test_the_step_size_is_a_symbol_like_any_other():
    S = discretize("x' = y; y' = -lambda*x^2")
    epsilon, x, y, c = map(SR.symbol, ("epsilon", "x_0", "y_0", "lambda_"))
    I = symbolic(S.first_integral())  # noqa: E741
    series = I.series(epsilon, 3).truncate()
    assert (
        (series.coefficient(epsilon, 0) - 3 * (y**2 / 2 + c * x**3 / 3)).expand().is_trivial_zero()
    )
    assert I.derivative(epsilon).subs(epsilon=0).is_trivial_zero()
    assert I.subs(epsilon=QQ(1) / 2, lambda_=1, x_0=1, y_0=0) == QQ(8) / 9
    values = {name: Values()[name.rstrip("_")] for name in ("epsilon", "x_0", "y_0", "lambda_")}
    assert read(export(series, "sympy"), "sympy", values) == symbolic_at(series)
    J = symbolic(S.map().jacobian_matrix())
    assert J.base_ring() is SR and J.subs(epsilon=0).is_one()


def test_the_modified_energy_goes_everywhere():
    E = discretize("x'' = -x^3").modified_energy(2)
    epsilon, x, v = map(SR.symbol, ("epsilon", "x", "x_t"))
    expected = x**4 / 4 + v**2 / 2 - 3 * epsilon**2 * (x**6 + 2 * x**2 * v**2) / 8
    assert (symbolic(E) - expected).expand().is_trivial_zero()
    assert export(E, "mathematica") == "xt^2/2 + x^4/4 - 3*epsilon^2*x^2*(2*xt^2 + x^4)/8"
    assert export(E, "latex").startswith(r"\frac{\dot{x}^{2}}{2} + \frac{x^{4}}{4} - ")


def test_refusals():
    Psi = systems.duffing().map()
    for attempt, error, cause in [
        (lambda: export(Psi, "matlab"), InputError, "choose one of"),
        (lambda: export(0.5, "maple"), TypeError, "exact formula"),
        (lambda: symbolic("x^2"), TypeError, "exact formula"),
        (lambda: export(GF(5)["x"].gen(), "maple"), InputError, "rationals"),
        (lambda: export(SR.symbol("x").sin(), "maple"), InputError, "rational functions"),
        (lambda: export(SR.symbol("x") * 0.5, "maple"), InputError, "floats"),
        (lambda: export(Psi.dynamical_system(), "maple"), TypeError, "polynomial or a fraction"),
    ]:
        with pytest.raises(error, match=cause):
            attempt()
