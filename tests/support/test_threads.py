"""The package works in any thread unless it needs PARI, and pools of processes work."""

import inspect
import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import public
import pytest
from kinds import KINDS
from sage.all import GF, QQ, QQbar, latex
from sage.misc.sageinspect import sage_getargspec

from sage_polarization import (
    Scheme,
    discovery,
    discretize,
    export,
    polarize,
    summary,
    symbolic,
    systems,
    verification_table,
    verify_order,
)

TEXT = "x'' = -x - 2*a*x*y; y'' = -y - a*x^2 + y^2"
SECONDS = 300  # against a hang, never reached


def in_a_thread(function, *arguments):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result(SECONDS)


def in_a_new_process(code):
    """Nothing is cached there, and a crash fails only one test."""
    here = Path(__file__).parent
    start = f"import sys; sys.path += {[str(here), str(here.parent)]}; from test_threads import *\n"
    result = subprocess.run([sys.executable, "-c", start + code], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr[-2000:]


def names(options):
    S = discretize(**options)
    return options, list(map(str, S.variables())), list(map(str, S.parameters()))


def work(options, variables, parameters):
    """It does nothing of its own with Sage's polynomials, since that would not wait its turn."""
    S = discretize(**options)
    Psi, x, numbers = S.map(), variables[0], S.specialize(dict.fromkeys(parameters, 2))
    points = [[QQ((i + 1, j + 3)) for i in range(S.dimension())] for j in range(S.span())]
    initial = {v + "'" * a: 0.1 for v, m in zip(variables, S.orders()) for a in range(m)}
    found = [S, Psi.components(), Psi.inverse(), Psi.compact(), S.verify(), summary(S), latex(S)]
    found += [S.verify_conserved(f"{x}^2"), S.verify_density(f"{x} + 1"), export(Psi, "maple")]
    found += [S.conserved_quantity() if S.verify()["conservation"] else None, symbolic(S)]
    found += [numbers.orbit(points, QQ((1, 7)), 2), numbers.integrate(initial, 0.01, 5).points()]
    return found + [str(item) for item in (S, Psi, summary(S))]


def all_work():
    singular = {"f": "a' = b^2 - c^2; b' = c^2 - a^2; c' = a^2 - b^2"}
    found_K = {"f": "x'' = -2x^3 - y^3; y'' = -x^3 - y^3"}
    S = systems.euler_top(a1=1, a2=2, a3=3)
    run = S.integrate([1, 1, 1], 0.01, 5, accuracy=4, precision=80)
    others = (
        verification_table([1, 2]),
        verify_order(3),
        S.verify_density("1/(4 - epsilon^2*6*x1^2)^2"),
    )
    found = [work(*names(options)) for options in (*KINDS.values(), singular, found_K)]
    return str([found, run.points(), others])


def test_a_lone_thread_gets_the_results_of_the_main_thread():
    in_a_new_process("assert in_a_thread(all_work) == all_work()")


def test_several_threads_take_turns():
    in_a_new_process(
        "sys.setswitchinterval(1e-5)\n"
        "jobs = list(zip(*map(names, KINDS.values())))\n"
        "with ThreadPoolExecutor(4) as pool: found = list(pool.map(work, *jobs))\n"
        "assert str(found) == str(list(map(work, *jobs)))"
    )


def test_everything_public_that_computes_takes_its_turn():
    plain_data = {"Scheme.map", "Verdict.status", "Verdict.method", "SpecialValues.depth"}
    for name, item in public.everything().items():
        function = item.fget if isinstance(item, property) else item
        if inspect.isfunction(function) and name not in plain_data and "DegreeGrowth" not in name:
            assert hasattr(function, "__wrapped__"), name


def test_what_needs_PARI_is_refused():
    S, functions = systems.euler_top(), ["x1^2", "x2^2", 1]
    growth = discovery.degree_growth(systems.lorenz(), max_degree=1000)
    root, large = QQbar(2).sqrt(), GF(101**9, "a").gen()
    for needs_PARI in (
        lambda: discovery.explore(S),
        lambda: discovery.degree_sequence(S, 3),
        lambda: discovery.find_integrals(S, 2),
        lambda: discovery.hirota_kimura_dimension(S, functions),
        lambda: str(growth),
        lambda: discovery.DegreeGrowth([1, 2, 4, 8, 16, 32]).kind(),
        lambda: systems.duffing(a=1, b=1).orbit([large, 1], 1, 2),
        lambda: systems.duffing(a=1, b=1).integrate([large, 1], 1, 2),
        lambda: systems.duffing(a=root),
        lambda: polarize(large.parent()["x, y"].gen(), 2),
        lambda: symbolic(root),
    ):
        with pytest.raises(RuntimeError, match="needs PARI.*main thread.*processes"):
            in_a_thread(needs_PARI)
    assert in_a_thread(discretize("x' = x^2").step, [GF(101)(1)], 2)[0] == -1


def test_bad_input_is_refused_in_a_thread_too():
    for function in summary, verification_table, discovery.explore:
        with pytest.raises(TypeError):
            in_a_thread(function, "junk")


def test_functions_keep_their_names_and_signatures():
    for function in filter(inspect.isfunction, public.everything().values()):
        assert pickle.loads(pickle.dumps(function)) is function
        assert function.__doc__ == inspect.unwrap(function).__doc__
    assert list(inspect.signature(Scheme.step).parameters)[:3] == ["self", "points", "epsilon"]
    assert sage_getargspec(summary).args == list(inspect.signature(summary).parameters)


def results(text):
    S = discretize(text)
    run = S.specialize(a=1).integrate([(0, 0), (1 / 8, 0)], 1 / 4, 3)
    found = discovery.explore(discretize("x' = x*(1 - y); y' = y*(x - a)"), 2)
    pages = summary(S), verification_table([1]), found, found.growth(), found.special_values()
    return [S, S.map(), S.map().compact(), S.verify(), *pages, {S: 1}, run]


def test_what_a_thread_loads_is_the_same():
    expected = results(TEXT)
    data = in_a_thread(pickle.dumps, expected)
    passed_on = in_a_thread(lambda: pickle.dumps(pickle.loads(data)))
    for loaded in (in_a_thread(pickle.loads, data), pickle.loads(passed_on)):
        assert list(map(type, loaded)) == list(map(type, expected))
        assert list(map(repr, loaded)) == list(map(repr, expected))
        assert loaded[:-1] == expected[:-1]
        assert loaded[-1].points().tolist() == expected[-1].points().tolist()


def load_while_the_main_thread_uses_singular():
    data = pickle.dumps(results(TEXT)[:-2])
    sys.setswitchinterval(1e-5)
    with ThreadPoolExecutor(1) as pool:
        loading = pool.submit(lambda: [len(pickle.loads(data)) for _ in range(3000)])
        while not loading.done():
            u, v = QQ["e"].fraction_field()["u, v"].gens()
            F = (u / u.base_ring().gen() + v + 1) ** 4
            assert F.parent()(F.dict()) == F(u, v)
        loading.result()


def test_loading_in_a_thread_does_not_disturb_the_main_thread():
    in_a_new_process("load_while_the_main_thread_uses_singular()")


def test_warnings_point_to_the_caller():
    with pytest.warns(UserWarning) as caught:
        discretize("x' = x^3").integrate([1], 2, 2)
        systems.van_der_pol(mu=5).integrate([2, 0], 0.3, 50)
    assert len(caught) > 1 and {warning.filename for warning in caught} == {__file__}


@pytest.mark.filterwarnings("ignore:.*fork")
def test_pools_of_processes_while_the_main_thread_works():
    context = multiprocessing.get_context("fork")
    with context.Pool(1) as pool:
        returned = pool.apply_async(results, [TEXT]).get(SECONDS)
    assert returned[:-1] == results(TEXT)[:-1]
    with ProcessPoolExecutor(2, context) as pool:
        schemes = (discretize(f"{TEXT} + {k}") for k in range(6))
        jobs = [(S, pool.submit(Scheme.map, S), S.map().denominator()) for S in schemes]
        for S, job, D in jobs:
            assert job.result(SECONDS) == S.map() and job.result().denominator() == D
