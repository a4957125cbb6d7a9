"""Certificates for what discovery finds, on schemes and on other maps."""

import ast
import subprocess
import sys

import pytest
from sage.all import QQ
from stand_ins import lyness, lyness_in_the_plane
from test_certificate import passes

from sage_polarization import SelfCheckError, discretize
from sage_polarization.api.subject import subject_of
from sage_polarization.discovery import explore
from sage_polarization.proofs import map_certificate as module
from sage_polarization.proofs.map_certificate import Claim, map_certificate
from sage_polarization.proofs.script import Script
from sage_polarization.proofs.solutions import Solutions

EXPLORATIONS = {
    "recurrence": lambda: explore(lyness(), 3, depth=1),
    "no scalars": lambda: explore(lyness_in_the_plane(), 3),
    "H": lambda: explore(discretize("x'' = -x - x^3"), 2),
    "one step size": lambda: explore(discretize("x' = x*(1 - y); y' = y*(x - 1)"), 2, epsilon=2),
    "H at one step size": lambda: explore(discretize("x' = y; y' = x^2"), 1, epsilon=QQ(-2) / 3),
    "names": lambda: explore(discretize("S' = lambda*S^2; I' = E*S*I; N' = 0", step_name="M"), 1),
}


def script_for(S, *claims):
    """Each claim is a formula with the other fields of a ``Claim``."""
    Psi = subject_of(S).map
    field = Psi.window(Psi.span + 1).ring.fraction_field()
    given = [Claim(f"F_{k}", field(text), *more) for k, (text, *more) in enumerate(claims)]
    return map_certificate(Solutions(Psi), given, Script("a rational map"))


@pytest.mark.parametrize("name", EXPLORATIONS)
def test_each_result_is_proved_again(name, capsys):
    found = EXPLORATIONS[name]()
    exec(script := found.certificate(), {})
    _, proved, not_claimed = capsys.readouterr().out.split("\n\n")
    integrals = len(found.integrals()) + len(found.conserved_quantities())
    assert proved.count("is conserved, with the period 1") == integrals > 0
    assert proved.count("is an invariant density") == len(found.densities())
    assert all(word in not_claimed for word in ("degrees", "independent", "no other"))
    names = {node.id for node in ast.walk(ast.parse(script)) if isinstance(node, ast.Name)}
    assert not names & {"x_0", "I", "epsilon", "eval", "exec", "sympify"}


@pytest.mark.parametrize("name", ["recurrence", "H at one step size"])
def test_a_changed_certificate_fails(name):
    """Each polynomial gets a further term. Changing a coefficient could leave a true claim."""
    tree = ast.parse(EXPLORATIONS[name]().certificate())
    data = [n for node in tree.body if isinstance(node, ast.Assign) for n in ast.walk(node)]
    dictionaries = [n for n in data if isinstance(n, ast.Dict)]
    polynomials = [
        n for n in dictionaries if all(isinstance(v, ast.Constant | ast.UnaryOp) for v in n.values)
    ]
    assert passes(tree) and len(polynomials) > 10
    for node in polynomials[:: 1 if len(polynomials) < 30 else 2]:
        node.keys.append(ast.Constant("x[1]^7"))
        node.values.append(ast.Constant(1))
        assert not passes(ast.fix_missing_locations(tree)), node.lineno
        del node.keys[-1], node.values[-1]


def test_periods_and_signs_are_part_of_the_claim(capsys):
    script = script_for(discretize("q' = p^3; p' = -q^3"), ("q_0*p_1 - q_1*p_0", False, 2))
    assert passes(script) and "F_0 is conserved, with the period 2" in capsys.readouterr().out
    assert not passes(script.replace('["F_0"], 2,', '["F_0"], 1,'))
    script = script_for(lyness(), ("1/(x_0*x_1)", True))
    assert passes(script) and not passes(script.replace("J, 1,", "J, -1,"))
    assert "Proved" not in capsys.readouterr().out.rpartition("Jacobian determinant")[2]


@pytest.mark.parametrize(
    "call",
    [
        # Where x[0] and x[1] are both fixed, R = 0 holds on too small a variety.
        'chart(M, "c", [({"x[1]": {"a": -1}, "x[0]": {}}, [])])',
        'chart(M, "c", [({"x[2]": {"x[2]": 1}}, [])])',
        'chart(M, "c", [({"x[2]": {}}, [({}, 1)])])',
        # The equation itself is 0 on solutions, and 0/0 is not 1.
        'integral(M, "R", [(EQUATIONS[0], -1)], 1, [["last", 1], ["last", 0]])',
        'combination(M, "x", [({"x[0]": 1}, 1)], [{}, {}, {}])',
        'Map(*SHAPE, [{"x[2]^2": 1, "x[0]": -1}])',
    ],
)
def test_the_script_accepts_no_false_hint(call):
    from sage_polarization.proofs import referee

    namespace = dict(vars(referee))
    exec(script_for(lyness(), ("1/(x_0*x_1)", True)), namespace)
    with pytest.raises(SystemExit, match="FAILED"):
        exec(call, namespace)


def test_a_claim_that_is_too_large_is_not_made(monkeypatch, capsys):
    monkeypatch.setattr(module, "_MOST_WORK", 1)
    with pytest.warns(UserWarning, match="leaves out F_0"):
        exec(script_for(lyness(), ("(x_0 + 1)*(x_1 + 1)*(x_0 + x_1 + a)/(x_0*x_1)",)), {})
    proved, not_claimed = capsys.readouterr().out.split("Not claimed")
    assert "F_0" not in proved and "F_0, which is too large" in not_claimed


def test_a_false_claim_gets_no_script():
    with pytest.raises(SelfCheckError):
        script_for(lyness(), ("x_0*x_1",))


def test_the_command_writes_one_that_runs_without_sage(shell, tmp_path):
    path, equation = tmp_path / "proof.py", "x' = x^2; y' = x*y"
    assert shell("explore", "-e", equation, "--degree", 1, "--certificate", path)[0] == 0
    assert explore(discretize(equation), 1).certificate(tmp_path / "same.py") is None
    assert path.read_text() == (tmp_path / "same.py").read_text()
    code = "import runpy, sys; sys.modules['sage'] = None; runpy.run_path(sys.argv[1])"
    result = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True)
    assert result.returncode == 0 and "I_1 is conserved" in result.stdout
