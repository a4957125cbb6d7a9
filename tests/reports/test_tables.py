import json
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import naive
import pytest
from sage.all import QQ, latex, matrix, sage_eval, vector
from strategies import ring

from sage_polarization import (
    InputError,
    SelfCheckError,
    discretize,
    export,
    summary,
    systems,
    verification_table,
)
from sage_polarization.algebra.linear import solve_block
from sage_polarization.discovery import explore
from sage_polarization.display.blocks import Paragraph
from sage_polarization.maps.expanded import ExpandedMap
from sage_polarization.polarization.compact_step import CompactStep
from sage_polarization.polarization.formulas import Formulas, Limit
from sage_polarization.selfcheck.formulas import check_formulas

AWKWARD = "x_a_b'' = -k_1*x_a_b/mass - lambda*x_a_b^3"
WORKED_KEYS = """order variables parameters step_name vector_field potential K expanded terms
epsilon points next_point conserved_quantity checks verdicts"""
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


@pytest.fixture(scope="module")
def table():
    return verification_table(range(1, 7))


def test_the_page_in_docs_is_current(table):
    page = Path(__file__).parents[2] / "docs" / "tables.md"
    assert page.read_text() == table.render("markdown"), "run `make docs/tables.md`"


def test_text_fits(table):
    for document in (table, verification_table([7, 15]), summary(systems.generic(3, 2))):
        assert document and max(map(len, str(document).splitlines())) <= 100


def test_the_formulas_are_the_papers(table):
    data = json.loads(table.render("json"))
    third = data["orders"][2]
    assert (data["format"], data["all_proved"], third["order"]) == (1, True, 3)
    assert third["difference"] == "x_3 - 3 x_2 + 3 x_1 - x_0"
    assert third["T"].replace("K^-1 ", "") == (
        "<x_0, x_1> + <x_1, x_2> + <x_2, x_3> - 3 <x_0, x_2> - 3 <x_1, x_3> + 3 <x_0, x_3>"
    )
    assert third["V"] == "4 pol_4 U_1 + 3 pol_4 U_2 + 2 pol_4 U_3 + pol_4 U_4"
    assert third["T_0"] == "<x, K^-1 x'''> - 5 <x', K^-1 x''>"
    assert third["V_0"] == "4 U_1 + 3 U_2 + 2 U_3 + U_4"
    assert (third["E"], third["limit"]) == ("U - <x', K^-1 x''>", "5 E")


def test_the_worked_systems_agree_with_the_definitions(table):
    for order in json.loads(table.render("json"))["orders"]:
        worked = order["worked_system"]
        U, K = ring(2)(worked["potential"]), matrix([list(map(QQ, row)) for row in worked["K"]])
        x, epsilon = [list(map(QQ, point)) for point in worked["points"]], QQ(worked["epsilon"])
        new = naive.step(naive.field(U, K, order["order"]), x, epsilon)
        assert worked["expanded"] and not U.is_homogeneous() and len(worked["checks"]) == 6
        assert list(map(QQ, worked["next_point"])) == list(new)
        assert QQ(worked["conserved_quantity"]) == naive.H(U, K, [*x, new], epsilon)


def test_a_wrong_explicit_map_fails_the_table(monkeypatch):
    def wrong(*arguments):
        numerators, denominator = solve_block(*arguments)
        return {i: n + 1 for i, n in numerators.items()}, denominator

    monkeypatch.setattr("sage_polarization.maps.expanded.solve_block", wrong)
    table = verification_table([2])
    assert not table and "FAILED  the explicit map agrees" in str(table)


def negated(entries):
    return {place: -entry for place, entry in entries.items()}


@pytest.mark.parametrize(
    "owner, name, spoil",
    [
        (CompactStep, "entries", lambda entries: {**entries, (0, 2): entries[0, 2] + 1}),
        (CompactStep, "definitions", negated),
        (ExpandedMap, "new_point", lambda point: point[::-1]),
    ],
)
def test_a_withheld_result_turns_every_format_red(owner, name, spoil, monkeypatch, shell):
    right = getattr(owner, name).func
    monkeypatch.setattr(owner, name, property(lambda self: spoil(right(self))))
    for format in "text", "latex":
        status, output, errors = shell("table", "--orders", 2, "--format", format)
        assert (status, errors) == (1, "") and "FAILED" in output and "disagrees" in output
    status, output, _ = shell("table", "--orders", 2, "--format", "json")
    data = json.loads(output)
    assert status == 1 and not data["all_proved"]
    assert data["orders"][0]["worked_system"]["objections"]


def test_a_slip_in_printing_turns_the_table_red(monkeypatch, shell):
    monkeypatch.setattr("sage_polarization.algebra.shapes._leading_plus", lambda F: F[1:])
    status, output, _ = shell("table", "--orders", 1)
    assert status == 1 and "disagrees with the printed form" in output


@pytest.mark.parametrize("m", [3, 4])
@pytest.mark.parametrize(
    "part, what",
    [("difference", "difference"), ("kinetic", "of T,"), ("weights", "of V"), ("T_0", "of T_0")]
    + [("energy", "of E"), ("factor", "of E")],
)
def test_the_independent_check_finds_each_wrong_formula(m, part, what):
    formulas = Formulas.of_order(m)
    limit = Limit.of(formulas)
    check_formulas(formulas, limit)
    wrong = {
        "difference": (replace(formulas, difference=(*formulas.difference[:-1], 2)), limit),
        "kinetic": (replace(formulas, kinetic=formulas.kinetic | {(1, 3): 1}), limit),
        "weights": (replace(formulas, weights=formulas.weights | {3: 1}), limit),
        "T_0": (formulas, replace(limit, kinetic=negated(limit.kinetic))),
        "energy": (formulas, replace(limit, energy=negated(limit.energy))),
        "factor": (formulas, replace(limit, factor=m + 1)),
    }
    with pytest.raises(SelfCheckError, match=what):
        check_formulas(*wrong[part])


def test_a_formula_that_the_proofs_let_through_is_withheld(monkeypatch):
    right = Limit.of

    def wrong(formulas):  # the proof of the limit does not read this field
        return replace(right(formulas), kinetic=negated(right(formulas).kinetic))

    monkeypatch.setattr(Limit, "of", wrong)
    table = verification_table([2])
    (order,) = json.loads(table.render("json"))["orders"]
    assert not table and order["T_0"] is None
    assert {verdict["status"] for verdict in order["verdicts"].values()} == {"undecided"}
    assert "2  withheld" in str(table) and "[x', x']" not in str(table)


def printed(text, left):
    """Return the right side of the first equation with this left side, on one line."""
    return " ".join(re.search(rf"(?s) {re.escape(left)} = (.*?)\n(?= *\S+ =|\n)", text)[1].split())


def pairings(text, vectors, K):
    """Evaluate a sum of pairings in either of the tables' notations."""
    text = re.sub(r"[<\[](\S+), (?:K\^-1 )?(\S+?)[>\]]", r'b("\1", "\2")', text)
    text = re.sub(r"(\d) (?=[b(])", r"\1*", text).replace("U", "0")
    values = {"b": lambda u, v: naive.pairing(vectors[u], K, vectors[v])}
    return sage_eval(text, values)


@pytest.mark.parametrize("m", range(1, 7))
def test_what_is_printed_agrees_with_the_definitions(table, m):
    text, worked = str(table), json.loads(table.render("json"))["orders"][m - 1]["worked_system"]
    section = text.partition(f"Order m = {m}")[2].partition("Order m")[0]
    R, K, epsilon = ring(2), matrix(sage_eval(printed(section, "K"))), QQ(2) / 7
    U = sage_eval(printed(section, "U"), R.gens_dict())
    x = [[QQ(j * j + 1) / 3, QQ(2 - j) / (j + 5)] for j in range(m + 1)]

    T = epsilon**m * naive.H(R(0), K, x, epsilon)
    named = {f"x_{j}": point for j, point in enumerate(x)}
    assert pairings(printed(section, "T"), named, K) == T
    sums = {
        f"b_{k}": sum(naive.pairing(u, K, v) for u, v in zip(x, x[k:])) for k in range(1, m + 1)
    }
    short = re.search(rf"\n{m}  (b_1.*)", text)[1]
    assert sage_eval(re.sub(r"(\d) b", r"\1*b", short), sums) == T

    values = {f"{name}_{j}": c for j in range(m) for name, c in zip("xy", x[j])}
    values["epsilon"] = epsilon
    for i, j in set(re.findall(r"s_(\d+)_(\d+)", section)):
        values[f"s_{i}_{j}"] = naive.pol(R.monomial(int(i), int(j)), x[:m])
    for name in ("x_hat", "y_hat") if m > 1 else ():
        values[name] = sage_eval(printed(section, name), dict(values))
    if "B_1_1" in section:
        B = "[[{}, {}], [{}, {}]]".format(
            *(printed(section, f"B_{i}_{j}") for i in "12" for j in "12")
        )
        r = f"{printed(section, 'r_1')}, {printed(section, 'r_2')}"
    else:
        B, r = printed(section, "B"), printed(section, "r")
    new = matrix(sage_eval(B, values)).inverse() * vector(sage_eval(r, values))
    assert new == naive.step(naive.field(U, K, m), x[:m], epsilon)
    trial = re.findall(r"= (-?\d+/\d+)", " ".join(section.partition("Trial step")[2].split()))
    assert trial == [*worked["next_point"], worked["conserved_quantity"]]


def test_each_method_is_stated_once(table):
    text = " ".join(str(table).split())
    for order in json.loads(table.render("json"))["orders"]:
        assert [text.count(v["method"]) for v in order["verdicts"].values()] == [1] * 4


def test_json_keeps_the_keys_of_the_release(table):
    data = json.loads(table.render("json"))
    assert data.keys() >= {"format", "kind", "all_proved", "orders"}
    for order in data["orders"]:
        assert order.keys() >= {
            "order",
            "difference",
            "T",
            "V",
            "T_0",
            "V_0",
            "E",
            "limit",
            "verdicts",
        }
        assert order["worked_system"].keys() >= set(WORKED_KEYS.split())


def test_high_orders_are_evaluated_and_say_so():
    assert "evaluated, not expanded" in str(verification_table([7]))


def compiled(source, folder):
    """Return the log of pdflatex, which must find no error and no line far too long."""
    (folder / "page.tex").write_text(source)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-1000:]
    assert all(int(points) < 10 for points in re.findall(r"Overfull .hbox \((\d+)", result.stdout))
    return result.stdout


@needs_latex
def test_the_overview_is_one_page_of_five(table, tmp_path):
    source = table.render("latex").replace(r"\clearpage", r"\clearpage\typeout{NOW \thepage}")
    log = compiled(source, tmp_path)
    assert "NOW 2" in log and "(5 pages" in log


@needs_latex
def test_the_latex_compiles(tmp_path):
    S = discretize(AWKWARD)
    others = systems.fpu_chain(11), systems.michaelis_menten(), systems.generic(2, 2)
    documents = [
        verification_table([12]),
        *map(summary, (S, *others)),
        explore(systems.euler_top()),
    ]
    sources = [document.render("latex") for document in documents]
    Psi = systems.henon_heiles().map()
    results = S, Psi, Psi.compact(), S.first_integral(), S.modified_equation(2)
    formulas = [export(F, "latex") for F in (*results, S.map().jacobian_matrix()[1, 0])]
    formulas += map(latex, (S, S.map(), Psi.compact(), S.verify(), S.verify()["limit"]))
    body = "".join(f"\\[{formula}\\]" for formula in formulas)
    sources.append(sources[0].partition(r"\section")[0] + body + r"\end{document}")
    for source in sources:
        compiled(source, tmp_path)


def test_text_stays_text():
    words = Paragraph(r"<b> $x_1$ \input{a} *|")
    assert words.markdown() == r"&lt;b&gt; \$x\_1\$ \\input{a} \*\|"
    assert words.latex() == (
        r"\textless{}b\textgreater{} \$x\_1\$ \textbackslash{}input\{a\} *\textbar{}"
    )
    assert "secret" not in summary(discretize("x' = x # secret")).render("latex")


def test_printed_formulas_read_back():
    S = discretize(AWKWARD)
    data = json.loads(summary(S).render("json"))
    values = naive.flat(S.conserved_quantity()).parent().gens_dict()
    text = data["conserved_quantity"].replace("lambda", "lam")
    values["lam"] = values["lambda"]
    assert sage_eval(text, dict(values)) == naive.flat(S.conserved_quantity())


def test_refusals(table):
    for attempt, cause in [
        (lambda: verification_table([]), "at least one"),
        (lambda: verification_table([0]), "at least 1"),
        (lambda: table.render("html"), "choose one of"),
    ]:
        with pytest.raises(InputError, match=cause):
            attempt()
