"""Equations as people paste them: read right, or never passed in silence."""

import json
import re
import warnings
from pathlib import Path

import pytest

from sage_polarization import AmbiguousInputWarning, InputError, discretize

PASTED = json.loads(
    (Path(__file__).parents[1] / "data" / "pasted.json").read_text(encoding="utf-8")
)

pytestmark = pytest.mark.filterwarnings("error::sage_polarization.AmbiguousInputWarning")


def objection(text, **options):
    """Return the refusal, or else the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            discretize(text, **options)
        except InputError as error:
            return f"refused: {error}"
    return "\n".join(f"doubted: {w.message}" for w in caught if w.category is AmbiguousInputWarning)


READ = [
    # Mathematica, Maple and SymPy
    (
        "eqs = {x'[t] == σ (y[t] - x[t]),\n y'[t] == 1.5*^-1}; (* c *)",
        "x' = sigma*(y-x); y' = 0.15",
    ),
    (r"Derivative[2][x][t] == -Subscript[\[Omega], 0]^2 x[t]", "x'' = -omega_0^2*x"),
    (r"(x^\[Prime]\[Prime])[t] == -ks x[t]/m a && y'[t] == 1", "x'' = -ks*x*a/m; y' = 1"),
    ("{x'[t], y'[t]} == {{0, 1}, {-1, 0}}.{x[t], y[t]}", "x' = y; y' = -x"),
    ("restart: e1 := D(x)(t) = y(t): e2 := diff(y(t),t) = 1: s := {e1, e2};", "x' = y; y' = 1"),
    ("> ode := (D@@2)(x)(t) + diff(diff(x(t), t), t) = x(t)^(2);", "x'' = x^2/2"),
    ("eqs = [sp.Eq(x(t).diff(t, 2), -x(t)**3)]", "x'' = -x^3"),
    ("x'[t] == 1.5`20 x[t]", "x' = 3/2*x"),
    # Other programs, and the right side as a program computes it
    ("eqs = [D(D(x)) ~ -α*y,\n D(y) ~ x]", "x'' = -alpha*y; y' = x"),
    ("der(u) = v; // speed\nder(v) = -u /* spring */;", "u' = v; v' = -u"),
    ("(%i4) 'diff(w,z,2) = w^2;", "w'' = w^2"),
    ("syms u(t) k\node = diff(u,t) == k*u;", "u' = k*u"),
    ("dxdt = y \\\n + 1\ndy_dt = -x", "x' = y + 1; y' = -x"),
    ("xddot = -c*x_dot - x", "x'' = -c*x' - x"),
    ("du[1] = u[2]; du[2] = -a*u[1]", "u_1' = u_2; u_2' = -a*u_1"),
    ("dydt(1) = y(2); dydt(2) = -p(1)*y(1)", "y_1' = y_2; y_2' = -p_1*y_1"),
    ("d2xdt2 + dxdt = x", "x'' + x' = x"),
    ("dS = -b*S*I\ndI = b*S*I", "S' = -b*S*I; I' = b*S*I"),
    # Pages
    ("```math\n\\dot x = x^2\n```", "x' = x^2"),
    ("`x' = y`,\nand :math:`y' = x`", "x' = y; y' = x"),
    ("x`` = x`", "x'' = x'"),
    (
        "[math]u<sub>1</sub>&prime; = &minus;&beta;u<sub>1</sub><sup>2</sup>[/math]",
        "u_1' = -beta*u_1^2",
    ),
    ("u˙1=u2u1,u˙2=−u1", "u1' = u1*u2; u2' = -u1"),
    # LaTeX
    (r"\frac{d^{2}}{d t^{2}} u{\left(t \right)} = u^{2}{\left(t \right)}", "u'' = u^2"),
    (r"\dot x = x{(a + b)(c + 1)} + \frac x{(a)+(b)}", "x' = x*(a+b)*(c+1) + x/(a+b)"),
    (r"\begin{array}[]{l} \odv{A}{t} = k^{+} - k_1^{-}A \end{array}", "A' = k_plus - k_1_minus*A"),
    ("u^{(iv)} + u'' = u^2", "u^(4) + u'' = u^2"),
    (r"m{\ddot {x}}+c{\dot {x}}+kx=0", "m*x'' + c*x' + k*x = 0"),
    (r"\dot x = ax - bxy \quad \dot y = cxy - dy", "x' = a*x - b*x*y; y' = c*x*y - d*y"),
    (r"\begin{alignat}{2} \dot x &= y & \dot y &= \frac xK \end{alignat}", "x' = y; y' = x/K"),
    (
        r"{\dot {\omega }}_{1}=-\omega^2_1 \text{ and } \dot{\tilde y} = 1",
        "omega_1' = -omega_1^2; ytilde' = 1",
    ),
    (r"\frac{{\rm d}[A]}{{\rm d}t} = k_{-1} - k_\mathrm{on}[A]", "A' = k_minus1 - k_on*A"),
    (r"x^{\prime 2}(t) = x^{3}(t) x^{\prime\prime}(t)", "x'^2 = x^3*x''"),
    ("\\begin{equation}\n\\dot x = a\n x % why\n\\end{equation}", "x' = a*x"),
    (
        r"\begin{bmatrix} \dot x \\ \dot y \end{bmatrix} = 2\begin{bmatrix} a & b \\ c & 0 "
        r"\end{bmatrix} \begin{bmatrix} x \\ y \end{bmatrix}",
        "x' = 2*a*x + 2*b*y; y' = 2*c*x",
    ),
    # Derivatives anywhere
    ("x'' + 3xx' + x^3 = 0", "x'' + 3*x*x' + x^3 = 0"),
    ("mẍ + cẋ + k x = 0", "m*x'' + c*x' + k*x = 0"),
    ("(x*y)' = 1; x' = x*y'", "x'*y + x*y' = 1; x' = x*y'"),
    (r"\frac{d}{dt}\left(m (1 + x^2)\dot x\right) = 1", "m*(1 + x^2)*x'' + 2*m*x*x'^2 = 1"),
    ("d/dt (x'/x) = a", "x*x'' - x'^2 = a*x^2"),
    (r"\frac{d}{dt} x^2 = 1", "2*x*x' = 1"),
    ("u^(4) + 2*u'' + u = u^3", "u'''' + 2*u'' + u = u^3"),
    ("u^(4) + 2*u^(2) + u = u^3", "u'''' + 2*u'' + u = u^3"),
    ("x_tt = -k_t*x_t", "x'' = -k_t*x'"),
    ("˙x = y   ˙y = −x", "x' = y; y' = -x"),
    (r"\ddotx = x", "x'' = x"),
    # Sums
    (
        r"\dot x_i = \sum_j a_{ij} x_j + 1, i = 1,2",
        "x_1' = a_1_1*x_1 + a_1_2*x_2 + 1; x_2' = a_2_1*x_1 + a_2_2*x_2 + 1",
    ),
    (r"x_i' = y; y' = \sum_{i=2}^N x_i; i = 1..3; N = 2", "x_1' = y; x_2' = y; x_3' = y; y' = x_2"),
    ("x'[t] == Sum[a[k] x[t]^k, {k, 2}]^2", "x' = (a_1*x + a_2*x^2)^2"),
    ("diff(x(t), t) = add(x(t)^k/(k + 1), k = 0..2)", "x' = 1 + x/2 + x^2/3"),
    # Families
    (r"\dot a(n,t) = a(n+1,t), 0 \le n < 2, Dirichlet BC", "a_0' = a_1; a_1' = 0"),
    ("x_i' = x_{i+1}, i = 1,2 (mod 2)", "x_1' = x_2; x_2' = x_1"),
    ("u_{i,j}' = i*j, i, j = 2..2", "u_2_2' = 4"),
    ("Table[x[i]'[t] == x[i + 1][t], {i, 1, 2}]; periodic", "x_1' = x_2; x_2' = x_1"),
    ("seq(diff(x[i](t),t) = x[i+1](t), i=1..2); x[3](t) = a", "x_1' = x_2; x_2' = a"),
    (
        r"\dot u_n = u_nu_{n+1} \quad (n = 1,2), \quad u_{n+2} = u_n",
        "u_1' = u_1*u_2; u_2' = u_1*u_2",
    ),
    (r"\dot u_n = n u_{n-1},\ 1 \le n \le N,\ u_0 = u_N,\ N = 2", "u_1' = u_2; u_2' = 2*u_1"),
    (r"\dot u_n = k_{n-1}u_{n+1}, n \in \mathbb{Z}_2", "u_0' = k_1*u_1; u_1' = k_0*u_0"),
    ("for i in 1..2: q[i]' = q[i-1] + q[i+1]; fixed ends", "q_1' = q_2; q_2' = q_1"),
    ("x_1' = 1; x_i' = x_{i-1}, i = 2..3", "x_1' = 1; x_2' = x_1; x_3' = x_2"),
    (
        "a_i' = b_{i+1}, i = 1..1; b_i' = a_i - a_{i-1}, i = 1..2; a_0 = a_2 = 0",
        "a_1' = b_2; b_1' = a_1; b_2' = -a_1",
    ),
    (
        "u_{i,j}' = u_{i+1,j}*u_{i,j-1}, i = 1..1, j = 1..2, periodic",
        "u_1_1' = u_1_1*u_1_2; u_1_2' = u_1_2*u_1_1",
    ),
]


@pytest.mark.parametrize(
    "text, clean", [*((case["text"], case["same_as"]) for case in PASTED["read_as"]), *READ]
)
def test_read_as(text, clean):
    assert discretize(text) == discretize(clean)


@pytest.mark.parametrize("case", PASTED["never_in_silence"], ids=lambda case: case["text"])
def test_never_in_silence(case):
    if case["text"] == "x'' == -Sin[x]":  # the function is known, and is no parameter
        assert discretize(case["text"]) == discretize("x'' = -sin(x)")
    else:
        assert "\nline " in objection(case["text"])


@pytest.mark.parametrize(
    "text",
    [
        *PASTED["no_warning"],
        "v' = v - v^3/3 - w + I; w' = eps*(v + a - b*w)",
        "C*V' = -gL*(V - EL) + I",
        "I omega' = -c omega",
        "L i' = V - R i",
        "u' = -u v^2 + F(1 - u); v' = u v^2 - (F + k) v",
        "x' = vx; vx' = -k/m x + 1/2 a x^2 - 8/3x",
        "x' = -Vmax*x/(Km + x)",
        "T_i' = T_e - T_i; T_e' = k_on - T_e",
        "x' = (x - x1)(x - x2) (a - b)",
        "S' = -2 × β × S",
    ],
)
def test_ordinary_input_is_quiet(text):
    assert objection(text) == ""


@pytest.mark.parametrize(
    "text, cause",
    [
        ("x'' = -V'(x)", "derivative by the variable x"),
        (r"\dot q = \frac{\partial H}{\partial p}; \dot p = q", "derivative by the variable p"),
        ("u_t = u_xx + u^2", "derivative in space"),
        ("x'(t) = -x(t - 1)", "delay"),
        (r"\dot u + \frac{du}{dx} = 1", "derivative in space"),
        (r"x' = f{\left(x \right)}", "reads as a function"),
        ("D_t u = u^2", "no derivative"),
        ("du[1] = a*y; du[2] = -x", "no derivative"),
        ("dy[0] = v; dy[1] = -y[0]", "no derivative"),
        ("dx = x*y; dy = x - dy", "no derivative"),
        ("dx = -x*dt", "no derivative"),
        (r"x' = 0.\dot{3}x", "recurring decimal"),
        ("x' = -x (*)", "number of an equation"),
        ("x'' + x", 'add "= 0"'),
        ("x_i' = x_{i+1}, i = 1..3, non-periodic", "the ends of a chain are"),
        ("x'(t) = -x(t - 1); t' = 1", "delay"),
        ("x'[t] == a[t] x[t]", "a depends on the time"),
        ("x'' + x'(a) = 0", "time or a factor"),
        ("x'' + cdx/dt = 0", "put \\* between"),
        ("d/dt x y = 1; y' = 1", "one factor or on the product"),
        ("x' = max(x, 0)", "is a function"),
        ("x'[t] == Sign[2] x[t]", "is a function"),
        ("x'[t] == Zeta[3] x[t]", "reads as a function"),
        ("x' = β*x".encode("cp1253").decode("cp1252"), "save the file as UTF-8"),
        ("x' = |x|", "absolute value"),
        ("x' = x; ...; z' = z", "ellipsis"),
        ("x' = x % 2", "found %"),
        ("x' = -k x, k > 0", "leave conditions out"),
        ("x'' = -x, (2.1)", "number of an equation"),
        ("x'' = -x, x'[0] = 1", "initial value"),
        ("NDSolve[{x'[t] == 1}, x, {t, 0, 1}]", "is a command"),
        ("e1 := x' = 1; e2 := y' = 1; s := {e1}", "leaves out"),
        ("L = x'^2/2 - x^2/2", "lagrangian="),
        ("H(q, p) = p^2/2 + q^3", "hamiltonian="),
        ("x' = r*x, x(0) = 0.1", "initial value"),
        ("x' = (0,5)*x", "decimal with a point"),
        ("[x', y']' = [y, -x]'", "transpose"),
        (r"x_i' = \sum_j x_j + y_j, i = 1..2", "outside its sum"),
        (r"x_i' = \sum_{j=1}^{i} x_j, i = 1..2", "cannot depend on an index"),
        (r"x_i' = \sum_{j \ne i} x_j, i = 1..2", "one index with its limits"),
        (r"x' = \sum_{k=0}^10 x^k", "one index with its limits"),
        ("x_i' = x_i" + ", i = 1..2" * 101, "at most 100 ranges"),
        (r"x' = \sum_k x^k", "needs its limits"),
        (r"x' = \sum_{k=1}^{99999999} x^k", "50,000 symbols"),
        ("x_i' = (x_i + x_{i+1} + x_{i-1} + 1)^20, i = 1..600, periodic", "1,000,000 terms"),
        ("x_i' = x_{i+1}", "give the index a range"),
        ("x_i' = x_i, i = 1, 3, ..., 9", "steps of 1"),
        ("x_1' = x_1, i = 1..3", "no equation has the index"),
        ("x_i' = x_{i+1}, i = 1..3 mod 4", "modulo 4"),
        ("x_i' = x_{i+1}, i = 1..3, x_{i+2} = x_i", "not the length"),
        ("x_i' = x_{i+1}, i = 1..3, periodic, x_4 = 0", "fixed twice"),
        ("x_i' = x_i, i = 1..999999999999", "at most 20,000 equations"),
        ("x_i = x_{i+1}, i = 1..999999999999", "a recurrence or a map"),
        ("x' = " + "(" * 40 + "x*x" + ")'*x" * 40, "too large to write out"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(text, cause):
    assert re.match(f"refused: .*{cause}", objection(text))


@pytest.mark.parametrize(
    "text, old, remedies",
    [
        ("x' = rx(1 - x/K)", "rx", {"r*x": "x' = r*x*(1 - x/K)"}),
        ("x' = abxy; y' = 1", "abxy", {"a*b*x*y": "x' = a*b*x*y; y' = 1"}),
        ("x' = x2y; y' = 1", "x2y", {"x^2*y": "x' = x^2*y; y' = 1"}),
        ("x'' + x3 = 0", "x3", {"x^3": "x'' = -x^3"}),
        ("x'' + ω2 x = 0", "ω2", {"omega^2": "x'' = -omega^2*x"}),
        ("x' = 3 × 10−3 x", "10−3", {"10^-3": "x' = 0.003*x", "10 - 3": "x' = 30 - 3*x"}),
        ("x' = 3 × 107 x", "107", {"10^7": "x' = 30000000*x", "(107)": None}),
        ("x'' = -x/L C", "x/L C", {"x/L*C": "x'' = -C*x/L", "x/(L*C)": "x'' = -x/L/C"}),
        ("y' = 1/2y", "1/2y", {"1/2*y": "2*y' = y", "1/(2*y)": "2*y*y' = 1"}),
        (
            "x' = 1/(1+x)x",
            "1/(1+x)x",
            {"1/(1+x)*x": "(1+x)*x' = x", "1/((1+x)*x)": "(x+x^2)*x' = 1"},
        ),
        ("x'' = -c*xdot", "xdot", {"x'": "x'' = -c*x'"}),
        ("x' = 1.5d-3*x", "1.5d-3", {"1.5e-3": "x' = 0.0015*x", "1.5*d-3": "x' = 3*d/2 - 3*x"}),
        ("x' = 1.5f*x", "1.5f", {"1.5": "x' = 3*x/2", "1.5*f": "x' = 3*f*x/2"}),
        ("x' = 2½ x", "2½", {"(2 + ½)": "x' = 5*x/2", "2*½": "x' = x"}),
        ("x' = 1·5 x", "1·5", {"1.5": "x' = 3*x/2", "1*5": "x' = 5*x"}),
        ("y' = 3x10^2 y", "3x10", {"3*10": "y' = 300*y", "3*x10": "y' = 3*x10^2*y"}),
        ("x^(4) = x^(3)", "x^(3)", {"x^3": "x^(4) = x^3", "x'''": "x^(4) = x'''"}),
        ("x' = x^(0)", "x^(0)", {"x^0": "x' = 1", "x": "x' = x"}),
        ("x' = x^1/2", "^1/2", {"/2": "2*x' = x"}),
        ("x'' = -x - x^(3)", "x^(3)", {"x^3": "x'' = -x - x^3", "x'''": "x''' = -x - x''"}),
        ("x^(3) + x' = 0", "x^(3)", {"x^3": "x' = -x^3", "x'''": "x''' = -x'"}),
        ("x' = f(x - 1)", "f(", {"f*(": "x' = f*x - f"}),
        ("x' = g(x)", "g(", {"g*(": "x' = g*x"}),
        ("x' = f[x]", "f[", {"f*[": "x' = f*x"}),
        ("x' = O(1 - x)", "O(", {"O*(": "x' = O - O*x"}),
        ("x' = x (2a)", "(2a)", {"*(2a)": "x' = 2*a*x"}),
        ("(2) x' = x", "(2)", {"(2)*": "2*x' = x"}),
        ("2. x' = x", "2.", {"2*": "2*x' = x"}),
        ("x' = x × y; y' = 1", "×", {"*": "x' = x*y; y' = 1"}),
        (r"\ddot x = -mgl x", "mgl", {"m*g*l": "x'' = -m*g*l*x"}),
        ("A' = -k_fA", "k_fA", {"k_f*A": "A' = -k_f*A"}),
        ("my'' = -g", "my", {"m*y": "y'' = -g/m"}),
        ("x_1' = x1", "x1", {"x_1": "x_1' = x_1"}),
        ("x'[t] == xy; y'[t] == y[t]", "xy", {"x*y": "x' = x*y; y' = y"}),
        ("m¨x = 1", "m¨x", {"m*x''": "x'' = 1/m", "m''*x": None}),
        (
            "x_i' = x_i+1, i = 1..2, periodic",
            "x_i+1",
            {"x_{i+1}": "x_1' = x_2; x_2' = x_1", "x_i + 1": "x_1' = x_1 + 1; x_2' = x_2 + 1"},
        ),
    ],
)
def test_a_proposed_rewriting_gives_the_intended_equation(text, old, remedies):
    message = objection(text).partition("; ")[2]
    for new, intended in remedies.items():
        assert f" {new}" in message.partition("\n")[0]
        if intended:
            assert discretize(text.replace(old, new)) == discretize(intended)


@pytest.mark.parametrize(
    "text, intended",
    [
        ("S' = -bSI; I' = bSI - gI", "S' = -b*S*I; I' = b*S*I - g*I"),
        ("mx'' + cx' + kx = 0", "m*x'' + c*x' + k*x = 0"),
    ],
)
def test_one_refusal_names_all_run_together_words(text, intended):
    for new, old in re.findall(r"(\S+\*\S+) for (\w+)", objection(text)):
        text = text.replace(old, new)
    assert discretize(text) == discretize(intended)


@pytest.mark.parametrize(
    "text, intended",
    [
        ("x'' = -x + t", "x'' = -x + t; t' = 1"),
        ("x''[t] == t x[t]^2", "x'' = t*x^2; t' = 1"),
        ("diff(x(t), t$2) = t*x(t)^2", "x'' = t*x^2; t' = 1"),
        (r"\ddot x(t) = t x^2(t)", "x'' = t*x^2; t' = 1"),
        ("x_tt = t*x", "x'' = t*x; t' = 1"),
        ("y''(x) = 6y(x)^2 + x", "y'' = 6*y^2 + x; x' = 1"),
        (r"\frac{d^2w}{dz^2} = 6w^2 + z", "w'' = 6*w^2 + z; z' = 1"),
    ],
)
def test_the_time_has_any_name(text, intended):
    forms = discretize(text), discretize(intended, quadratic=True)
    ours, by_hand = ({str(x): f for x, f in zip(S.variables(), S.vector_field())} for S in forms)
    assert ours == by_hand


@pytest.mark.parametrize(
    "text, time",
    [
        ("y'' = 6y^2 + x", "x"),
        ("u'' + 2/r*u' = u", "r"),
        ("u'' + (2/r)*u' = u", "r"),
        (r"u'' + \frac{u'}{r} = u", "r"),
        (r"u'' + \frac{2}{\xi} u' + u^5 = 0", "xi"),
    ],
)
def test_the_proposed_way_to_name_the_time_works(text, time):
    assert f"write each derivative as in {text[0]}'({time})" in objection(text)
    S = discretize(re.sub("'+", rf"\g<0>({time})", text))
    assert time in map(str, S.variables()) and not S.parameters()


def test_the_proposed_ends_work():
    text = "x_i' = x_{i+1}, i = 1..2"
    periodic, fixed, value = (
        discretize(text + end) for end in re.findall('"(.*?)"', objection(text))
    )
    assert periodic == discretize("x_1' = x_2; x_2' = x_1")
    assert fixed == value == discretize("x_1' = x_2; x_2' = 0")
    text = "x_i' = x_i, i = 1..N"
    assert len(discretize(text + re.search("as in (.*)", objection(text))[1]).variables()) == 5


@pytest.mark.parametrize(
    "text",
    [
        "x'' + x + x3 = 0",
        "x'' = -x - x^3 oscillator",
        r"m l^2 \ddot{\theta} = -mgl \theta",
        r"\dot{x}_i = \alpha_i x_j x_k",
        "x_n' = x_n^2",
        "y'' = 6y^2 + x",
        r"i\dot{z} = z^2",
        "z' = I*z",
        "x' = Pi*x",
        "x' = H_x",
        "x'' = -c*dxdt",
        "x'' = -x^{+}",
        "x'' = -9.8 m/s^2",
        "x' = -k*x -- decay",
        "A' = -k_fA",
        "my'' = -g",
    ],
)
def test_a_doubt_keeps_the_reading_and_a_declaration_settles_it(text):
    with pytest.warns(AmbiguousInputWarning) as caught:
        S = discretize(text)
    assert caught[0].filename == __file__
    option, names = re.search(r'give (\w+)="(.*?)"', str(caught[0].message)).groups()
    settled = discretize(text, **{option: names})
    assert set(names.split()) <= set(map(str, getattr(S, option)()))
    assert set(map(str, settled.parameters())) == set(map(str, S.parameters()))


@pytest.mark.parametrize(
    "text, cause",
    [
        (r"\partial_t u = u^2", "ordinary derivative"),
        (r"\dot u = u'' + u^2", "derivatives by the time too"),
        ("𝐱' = -𝐱", "bold"),
        ("- x' = y\n- y' = x", "bullet"),
        ("un' = un(un+1 − un−1)", "for an index write u_{n\\+1}"),
        (r"\dot x^1 = x^2 x^3", "write an index below"),
        ("diff(x(t), t) = a(1 - x(t))", "if it is a function"),
        ("x' = x*dt", "dt was read"),
        ("d/dt m x = 1", "one factor"),
        ("x'' = -x^{(3)}", "read as a derivative"),
    ],
)
def test_doubts(text, cause):
    assert re.match(f"doubted: .*{cause}", objection(text))


@pytest.mark.parametrize("L", ["x'^2/2 - x^(4)/4", "x'^2/2 + y'^2/2 - x*y^(2)"])
def test_a_power_in_brackets_does_not_drop_out_of_a_lagrangian(L):
    assert re.match("refused: .*for a power write", objection(None, lagrangian=L))


@pytest.mark.parametrize(
    "options",
    [
        {"lagrangian": "x'^2/2 - V"},
        {"hamiltonian": "p^2/2 + V^4", "coordinates": "q", "momenta": "p"},
        {"potential": "x^3 + V/2", "variables": "x", "order": 2},
    ],
)
def test_a_term_that_drops_out_is_doubted(options):
    assert re.match("doubted: V .* has no effect", objection(None, **options))
    assert objection(None, parameters="V", **options) == ""


def test_a_constant_term_of_a_shifted_potential_is_quiet():
    assert objection(None, lagrangian="x'^2/2 - k*(x - a)^2 + 1") == ""


@pytest.mark.parametrize("ends", ["periodic", "fixed ends"])
def test_a_chain_from_its_lagrangian_or_hamiltonian(ends):
    force = "(q_{n+1} - q_n)^3 - (q_n - q_{n-1})^3"
    U = rf"\frac14 \sum_{{n={int(ends == 'periodic')}}}^N (q_{{n+1}} - q_n)^4, N = 3, {ends}"
    S = discretize(lagrangian=r"L = \frac12 \sum_{n=1}^N \dot q_n^2 - " + U)
    assert discretize(f"q_n'' = {force}, n = 1..3, {ends}") == S
    pairs = {"coordinates": "q_1 q_2 q_3", "momenta": "p_1 p_2 p_3"}
    S = discretize(hamiltonian=r"\sum_{n=1}^N p_n^2/2 + " + U, **pairs)
    assert discretize(f"q_n' = p_n; p_n' = {force}, n = 1..3, {ends}") == S
    assert "not summed over" in objection(None, lagrangian="q_n'^2, n = 1..3")


def test_declaring_t_does_not_turn_an_argument_into_a_factor():
    S = discretize("x''[t] == t x[t]^2", parameters="t")
    assert discretize("x'' = t*x^2", parameters="t") == S


def test_the_shell_prints_doubts_on_standard_error(shell):
    status, output, messages = shell("verify", "-e", "x'' + x + x3 = 0")
    assert status == 0 and "x3" in output and "write x^3 for x3" in messages
    assert shell("verify", "-e", "x'' + x + x3 = 0", "--parameters", "x3")[2] == ""


def test_the_shell_takes_decimals_as_doubles_on_request(shell):
    third = f"{6004799503160661}*x/{2**54}"
    for source in (("-e", f"x' = {1 / 3}*x"), ("-e", "x' = a*x", "--set", f"a={1 / 3}")):
        assert third in shell("verify", *source, "--floats", "exact")[1]
        assert third not in shell("verify", *source)[1]
