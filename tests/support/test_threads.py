"""Threads are refused before they can crash Sage, and pools of processes work."""

import inspect
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from sage.all import latex
from sage.misc.sageinspect import sage_getargspec

import sage_polarization
from sage_polarization import Scheme, discovery, discretize, summary, systems, verification_table
from sage_polarization.api.trajectory import Trajectory
from sage_polarization.display.document import Printable

TEXT = "x'' = -x - 2*a*x*y; y'' = -y - a*x^2 + y^2"
SECONDS = 120  # against a hang, never reached


def in_a_thread(function, *arguments):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result(SECONDS)


def subclasses(cls):
    return [cls, *(c for child in cls.__subclasses__() for c in subclasses(child))]


def public_functions():
    modules = sage_polarization, discovery, systems
    items = [getattr(module, name) for module in modules for name in module.__all__]
    assert Trajectory in subclasses(Printable)
    for cls in subclasses(Printable):
        items += [item for name, item in vars(cls).items() if not name.startswith("_")]
    return [item for item in items if inspect.isfunction(item)]


def test_everything_public_refuses_other_threads():
    names = {function.__name__ for function in public_functions()}
    assert names >= {"symbolic", "export", "compact", "certificate", "modified_equation", "toda"}
    assert names >= {"count_integrals", "special_values", "verify_density"}
    for function in [*public_functions(), lambda **_: discovery.DegreeGrowth([1, 2])]:
        with pytest.raises(RuntimeError, match="main thread.*use processes"):
            in_a_thread(lambda f: f(any_option=1), function)


def test_printing_comparing_and_calling_refuse_too():
    S = systems.duffing(a=1, b=1)
    Psi, page = S.map(), summary(S)
    for work in (
        lambda: repr(S),
        lambda: latex(Psi),
        lambda: str(page),
        lambda: S == S,
        lambda: Psi([1, 2], 1),
        lambda: str(discovery.explore(S)),
    ):
        with pytest.raises(RuntimeError, match="main thread"):
            in_a_thread(work)
    assert S.verify()


def test_functions_keep_their_names_and_signatures():
    for function in public_functions():
        assert pickle.loads(pickle.dumps(function)) is function
        assert function.__doc__ == inspect.unwrap(function).__doc__
    assert list(inspect.signature(Scheme.step).parameters)[:3] == ["self", "points", "epsilon"]
    assert sage_getargspec(summary).args == list(inspect.signature(summary).parameters)


def results(text):
    S = discretize(text)
    run = S.specialize(a=1).integrate([(0, 0), (1 / 8, 0)], 1 / 4, 3)
    growth = discovery.degree_growth(systems.euler_top(a1=1, a2=2, a3=3))
    keys = {S: S.verify()}
    return [S, S.map(), keys, growth, summary(S), verification_table([1]), run]


def test_what_a_thread_loads_is_made_in_the_main_thread():
    expected = results(TEXT)
    data = in_a_thread(pickle.dumps, expected)
    passed_on = in_a_thread(lambda: pickle.dumps(pickle.loads(data)))
    for loaded in (in_a_thread(pickle.loads, data), pickle.loads(passed_on)):
        assert isinstance(loaded[0], Scheme) and loaded[4] and loaded[:-1] == expected[:-1]
        assert loaded[-1].points().tolist() == expected[-1].points().tolist()
        assert list(map(type, loaded)) == list(map(type, expected))
    for make in (repr, latex, lambda item: [a == item for a in expected[:-1]]):
        fresh = in_a_thread(pickle.loads, data)
        assert list(map(make, fresh)) == list(map(make, pickle.loads(data)))


def test_what_a_thread_loads_cannot_be_used_there():
    S = systems.duffing(a=1, b=1)
    for item in (S, S.map(), S.map().compact(), summary(S)):
        loaded = in_a_thread(pickle.loads, pickle.dumps(item))
        assert not in_a_thread(isinstance, loaded, str)
        with pytest.raises(RuntimeError, match="main thread"):
            in_a_thread(repr, loaded)
        assert repr(loaded) == repr(item)


def test_a_dictionary_that_a_thread_loads_is_never_seen_empty():
    values = discovery.special_values(discretize("x' = x*(1 - y); y' = y*(x - a)"))
    assert values
    for look in (len, bool, list, dict, repr, lambda v: values == v, lambda v: v[min(values)]):
        assert look(in_a_thread(pickle.loads, pickle.dumps(values))) == look(values)


def test_warnings_point_past_the_guards_to_the_caller():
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
