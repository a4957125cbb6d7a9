import json
import pickletools
import signal
import subprocess
import sys
import zlib
from pathlib import Path

import naive
import pytest
from cysignals.alarm import alarm, cancel_alarm
from sage.all import QQ, dumps, latex, load, loads

from sage_polarization import (
    InputError,
    Report,
    Verdict,
    discretize,
    summary,
    systems,
    verification_table,
    verify_order,
)
from sage_polarization.algebra.plain_data import encode
from sage_polarization.discovery import DegreeGrowth, degree_sequence, explore
from sage_polarization.support.saving import restore

DATA = Path(__file__).parents[1] / "data"
COUPLED = "m1*x'' = -k*(x - y) - x^3; y'' = k*(x - y)"


def values():
    S = discretize(COUPLED, step_name="h")
    return {
        "scheme": S,
        "no structure": systems.lorenz(),
        "singular": discretize(
            potential="x*y*z", variables="x y z", order=1, K=[[0, 1, 0], [-1, 0, 0], [0, 0, 0]]
        ),
        "map": S.map(),
        "inverse": S.map().inverse(),
        "report": S.verify(),
        "order": verify_order(3),
        "refuted": S.verify_conserved("x_0"),
        "rational": discretize("x' = y; y' = -x").verify_conserved("1/(x^2 + y^2)"),
        "growth": DegreeGrowth([1, 2, 4, 8, 16, 32]),
    }


def trajectories():
    return [discretize("x'' = -x").integrate([1, 0], 0.5, 3, precision=bits) for bits in (53, 80)]


def test_objects_compare_and_hash_by_value():
    first, second = values(), values()
    assert first == second and len({*first.values(), *second.values()}) == len(first)
    assert discretize(COUPLED) != first["scheme"] != "text"


def test_objects_print_and_typeset():
    for item in values().values():
        assert "object at" not in repr(item) and max(map(len, repr(item).splitlines())) <= 100
        assert latex(item).startswith(r"\begin{array}") and latex(item) in item._repr_latex_()
    assert "$$" in discretize(COUPLED)._repr_markdown_()
    assert r"\ddot{x} &= -\alpha x" in latex(discretize("x'' = -alpha*x"))
    assert len(repr(systems.generic(10, 4, seed=0))) + len(repr(systems.fpu_chain(50).map())) < 600


def test_saved_objects_hold_nothing_of_sages():
    for item in values().values():
        assert loads(dumps(item)) == item
    data = zlib.decompress(dumps([values(), trajectories()]))
    modules = {a.split()[0] for code, a, _ in pickletools.genops(data) if code.name == "GLOBAL"}
    assert modules and not [module for module in modules if module.startswith("sage.")]


def substance(item):
    """The wording of a verdict may change between releases."""
    if isinstance(item, Report):
        return {claim: substance(verdict) for claim, verdict in item.items()}
    if isinstance(item, Verdict):
        return item.status, encode({k: v for k, v in item.evidence.items() if k != "checked"})
    return item


@pytest.mark.parametrize("version", ["9.5", "10.8"])
def test_format_1_opens_whichever_sage_saved_it(version):
    """The files hold dumps([values(), trajectories()]). Never write them again."""
    saved, runs = load(str(DATA / f"format-1-sage-{version}.sobj"))
    assert saved.keys() == values().keys() and saved["scheme"].verify()
    for name, fresh in values().items():
        assert substance(saved[name]) == substance(fresh)
    for run, fresh in zip(runs, trajectories()):
        assert run.conserved_quantity().tolist() == fresh.conserved_quantity().tolist()


def test_the_json_of_format_1_keeps_its_keys():
    saved = json.loads((DATA / "format-1-scheme.json").read_text())
    fresh = json.loads(summary(discretize(COUPLED)).render("json"))
    for claim, verdict in saved.pop("verdicts").items():
        assert fresh["verdicts"][claim].keys() >= verdict.keys()
    assert fresh.items() >= saved.items()


def test_documents_are_values_too():
    S = systems.nahm_tetrahedral()
    documents = [verification_table(2), verification_table(3), summary(S), explore(S, 2)]
    copies = loads(dumps(documents))
    assert copies == documents and len({*copies, *documents}) == 4
    assert list(map(str, copies)) == list(map(str, documents))


def test_a_later_format_is_refused():
    with pytest.raises(InputError, match="format 99.*upgrade"):
        restore(99, "restore_something_new")


def test_results_cannot_be_changed_from_outside():
    S = discretize(COUPLED)
    S.equations().clear()
    S.map().components().clear()
    S.verify()["limit"].evidence.clear()
    assert S.equations() and S.map().components() and S.verify()["limit"].evidence
    with pytest.raises(ValueError, match="immutable"):
        S.structure_matrix()[0, 0] = 5


@pytest.mark.parametrize(
    "work",
    [
        lambda S: S.map().components(),
        lambda S: S.orbit([(1, 2, 3)] * 4, QQ((1, 3)), 1000),
        lambda S: S.integrate([(0, 0, 0)] * 4, 1e-12, 10**11, every=10**9, compiled=False),
        lambda S: degree_sequence(S, 1000),
    ],
)
def test_an_interrupt_leaves_the_scheme_usable(work):
    S, start = systems.generic(4, 3, seed=0), [(1, 2, 3), (0, 1, 2), (2, 0, 1), (1, 1, 0)]
    with pytest.raises(KeyboardInterrupt):
        alarm(0.1)
        try:
            work(S)
        finally:
            cancel_alarm()
    assert S.step(start, 1) == naive.step(list(S.vector_field()), start, QQ(1)) and S.verify()


def test_ctrl_c_ends_a_command_quietly():
    code = (
        "from sage_polarization.cli import main; import sys; print(flush=True); "
        "sys.exit(main(['run', '-e', \"x' = 1\", '--initial=0', '--epsilon=1', "
        "'--steps=10^12', '--every=1000000000']))"
    )
    process = subprocess.Popen([sys.executable, "-c", code], stdout=-1, stderr=-1, text=True)
    try:
        process.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(3)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130 and "Traceback" not in process.stderr.read()
    finally:
        process.kill()
