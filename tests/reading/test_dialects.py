"""A random system, printed in each dialect by the printers below, reads back equal."""

from typing import NamedTuple

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ, SR, diff, prod
from sage.symbolic.function_factory import function

from sage_polarization import discretize
from sage_polarization.api.scheme import discretization_of
from sage_polarization.display.equations import ode_block

pytestmark = pytest.mark.filterwarnings("error::sage_polarization.AmbiguousInputWarning")

VARIABLES = [["x"], ["theta"], ["x", "y"], ["u", "phi", "v"], ["q_1", "q_2"], ["S", "I"]]
PARAMETERS = ["a", "k_1", "alpha", "omega_0"]
GREEK = {"theta": "θ", "phi": "φ", "alpha": "α", "omega": "ω"}


class Dialect(NamedTuple):
    letter: object  # a Greek letter's name -> its spelling
    indexed: str
    unknown: object  # a name and an order -> the derivative
    fraction: str
    power: str  # empty for Unicode's scripts, as is indexed
    times: str
    equation: str
    between: str
    whole: str = "%s"


def dotted(name, order):
    stem, bar, index = name.partition("_")
    return rf"\{'d' * order}ot{{{stem}}}{bar}{index}" if order else name


def leibniz(template):
    return lambda name, order: (
        template.replace("@", name).replace("#", str(order)) if order else name
    )


def in_unicode(name, order):
    return name[0] + ["", "\u0307", "\u0308", "\u20db"][order] + name[1:]


def tex(name):
    return f"\\{name} "


def mathematica(name):
    return rf"\[{name.title()}]"


DIALECTS = {
    "plain": Dialect(
        str, "%s_%s", lambda x, n: x + "'" * n, "(%s/%s)", "^%s", "*",
        "%s = %s", "; ",
    ),
    "Unicode": Dialect(
        GREEK.get, "", in_unicode, "(%s/%s)", "", " ", "%s = %s", "\n",
    ),
    "Mathematica": Dialect(
        mathematica, "%s[%s]", lambda x, n: x + "'" * n + "[t]", "%s/%s", "^%s", " ",
        "%s == %s", ",\n ", "eqs = {%s};",
    ),
    "Mathematica's D": Dialect(
        mathematica, "Subscript[%s, %s]", lambda x, n: f"D[{x}[t], {{t, {n}}}]" if n else f"{x}[t]",
        "Rational[%s, %s]", "^%s", "*", "%s == %s", " && ",
    ),
    "Maple": Dialect(
        str, "%s[%s]", lambda x, n: f"diff({x}(t), t${n})" if n else f"{x}(t)", "%s/%s",
        "^%s", "*", "%s = %s", ", ", "sys := {%s}:",
    ),
    "Maple's D": Dialect(
        str, "%s__%s", lambda x, n: f"(D@@{n})({x})(t)" if n else f"{x}(t)", "(%s/%s)",
        "^%s", "*", "eq := %s = %s;", "\n",
    ),
    "SymPy": Dialect(
        str, "%s_%s", lambda x, n: f"Derivative({x}(t), (t, {n}))" if n else f"{x}(t)",
        "Rational(%s, %s)", "**%s", "*", "Eq(%s, %s)", ", ", "[%s]",
    ),
    "arXiv": Dialect(
        tex, "%s_%s", dotted, r"\frac{%s}{%s}", "^%s", "", r"%s &= %s \nonumber",
        "\\\\ % next\n", "\\begin{align}\n%s\n\\end{align}",
    ),
    "Wikipedia": Dialect(
        tex, "%s_{%s}", leibniz(r"{\frac {\mathrm {d} ^{#}@}{\mathrm {d} t^{#}}}"),
        r"{\tfrac {%s}{%s}}", "^{%s}", "", "%s&=%s", r",\\[6pt]",
        r"{\displaystyle {\begin{aligned}%s.\end{aligned}}}",
    ),
    "plain TeX": Dialect(
        tex, "%s_%s", leibniz(r"{d^# @ \over dt^#}"), r"{%s \over %s}", "^%s", r"\,",
        "%s = %s", r", \qquad ", "$$%s$$",
    ),
}  # fmt: skip


@st.composite
def systems(draw, highest=3):
    """Return the orders, and for each equation its terms: a number and (name, order, power)s."""
    names = draw(st.sampled_from(VARIABLES))
    orders = {name: draw(st.integers(1, highest)) for name in names}
    lower = [(name, k) for name in names for k in range(orders[name])]
    symbols = st.sampled_from([*lower, *((name, None) for name in PARAMETERS)])
    monomials = st.dictionaries(symbols, st.integers(1, 3), max_size=3)
    numbers = st.tuples(st.integers(-9, 9).filter(bool), st.integers(1, 4)).map(QQ)
    terms = st.lists(st.tuples(numbers, monomials), min_size=1, max_size=3)
    return orders, [draw(terms) for _ in names]


def printed(system, dialect):
    def spelt(name, order):
        stem, _, index = name.partition("_")
        stem = dialect.letter(stem) if stem in GREEK else stem
        if index:
            stem = dialect.indexed % (stem, index) if dialect.indexed else stem + "₀₁₂"[int(index)]
        return stem if order is None else dialect.unknown(stem, order)

    def power(e):
        return "" if e == 1 else dialect.power % e if dialect.power else "⁰¹²³"[e]

    def term(c, monomial):
        top, bottom = abs(c.numerator()), c.denominator()
        factors = [str(top) if bottom == 1 else dialect.fraction % (top, bottom)]
        factors += [spelt(*key) + power(e) for key, e in monomial.items()]
        # Without a sign between them, two letters of ASCII would be one word.
        joined = dialect.times.join(
            f + " " * (f[-1].isalpha() and not dialect.times) for f in factors
        )
        return (" - " if c < 0 else " + ") + joined

    orders, sides = system
    equations = [
        dialect.equation % (spelt(*left), "".join(term(*t) for t in right))
        for left, right in zip(orders.items(), sides)
    ]
    return dialect.whole % dialect.between.join(equations)


def symbolic(system):
    """The same equations in Sage's symbolic ring, so that no text is read."""
    t = SR.var("t")

    def value(name, order):
        return SR.var(name) if order is None else diff(function(name)(t), t, order)

    orders, sides = system
    return [
        value(*left) == sum(c * prod(value(*key) ** e for key, e in m.items()) for c, m in right)
        for left, right in zip(orders.items(), sides)
    ]


@given(systems())
def test_a_system_reads_back_in_each_dialect(system):
    equations = symbolic(system)
    expected = discretize(equations, parameters=PARAMETERS)
    for name, dialect in DIALECTS.items():
        text = printed(system, dialect)
        assert discretize(text, parameters=PARAMETERS) == expected, (name, text)
        if all(len(right) == 1 for right in system[1]):  # no parameter cancels
            assert discretize(text) == discretize(equations), (name, text)


@given(systems(highest=6), st.booleans())
def test_what_the_package_prints_reads_back_quietly(system, with_a_mass):
    equations = symbolic(system)
    if with_a_mass:
        unknown = function(next(iter(system[0])))(SR.var("t"))
        equations = [(2 + unknown) * e.lhs() == e.rhs() for e in equations]
    S = discretize(equations, parameters=PARAMETERS)
    block = ode_block(discretization_of(S).ode)
    for text in (block.text(), block.latex()):
        assert discretize(text, parameters=PARAMETERS) == S, text


@given(st.integers(2, 7), st.lists(st.integers(-3, 3), min_size=1, max_size=3), st.booleans())
def test_a_family_is_its_equations_written_out(n, shifts, periodic):
    def member(i):
        return f"x_{(i - 1) % n + 1}" if periodic or 1 <= i <= n else "0"

    lines = [f"x_{i}' = {i} + " + "*".join(member(i + s) for s in shifts) for i in range(1, n + 1)]
    product = " ".join(f"x_{{i{s:+}}}" for s in shifts)
    family = f"x_i' = i + {product}, i = 1..{n}, {'periodic' if periodic else 'fixed ends'}"
    assert discretize(family) == discretize("\n".join(lines))
