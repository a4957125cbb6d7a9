"""The memory limit is that of the process, and lets sparse systems through."""

import os
import subprocess
import sys

import naive
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ, ZZ, matrix, prod

from sage_polarization import TooLargeError, discretize, memory_limit, systems
from sage_polarization.algebra import linear
from sage_polarization.algebra.expansion import product_terms
from sage_polarization.support import limits

GB = 10**9
V1, V2 = "cgroup cgroup rw,memory", "cgroup2 cgroup2 rw"
LIMIT_1, LIMIT_2, UNLIMITED = "memory.limit_in_bytes", "memory.max", 2**63 - 4096


@pytest.mark.parametrize(
    "group, top, kind, files",
    [
        ("0::/", "/", V2, {LIMIT_2: GB}),
        ("0::/job/step", "/", V2, {f"job/{LIMIT_2}": GB, f"job/step/{LIMIT_2}": "max"}),
        ("0::/job/step", "/", V2, {f"job/{LIMIT_2}": 2 * GB, f"job/step/{LIMIT_2}": GB}),
        ("0::/job", "/", V2, {f"job/{LIMIT_2}": GB, f"other/{LIMIT_2}": 1}),
        ("4:memory:/a/b\n1:cpu:/\n0::/", "/", V1, {LIMIT_1: UNLIMITED, f"a/{LIMIT_1}": GB}),
        ("4:cpu,memory:/docker/7", "/docker/7", V1, {LIMIT_1: GB}),
        ("4:memory:/docker/7/a", "/docker/7", V1, {LIMIT_1: UNLIMITED, f"a/{LIMIT_1}": GB}),
    ],
)
def test_control_groups(group, top, kind, files, tmp_path, monkeypatch):
    mount = f"36 32 0:33 {top} {tmp_path}/groups rw shared:1 - {kind}"
    files = {f"groups/{name}": limit for name, limit in files.items()}
    files |= {"cgroup": group, "statm": "0 1000 0 0 0 0 0"}
    files["mountinfo"] = f"1 0 8:1 / / rw - ext4 /dev/sda rw\n{mount}"
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(limits, "PROCESS", tmp_path)
    assert limits.bytes_left() == GB - 1000 * os.sysconf("SC_PAGE_SIZE")
    with limits.modest_limit(1), pytest.raises(TooLargeError, match=r"limit is 0\.4\d+ GB"):
        systems.generic(4, 3, seed=0).map().components()


def test_a_system_without_proc(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PROCESS", tmp_path)
    assert 0 < limits.bytes_left() <= os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


UNDER_ULIMITS = """
import resource
from sage_polarization import TooLargeError, systems

for kind, line in ((resource.RLIMIT_AS, "VmSize:"), (resource.RLIMIT_DATA, "VmData:")):
    status, before = open("/proc/self/status").read().split(), resource.getrlimit(kind)
    resource.setrlimit(kind, (1024 * int(status[status.index(line) + 1]) + 10**8, before[1]))
    for S in systems.generic(4, 3), systems.volterra_chain(14), systems.toda(4):
        try:
            print(len(S.map().components()))
        except TooLargeError:
            print("refused")
    resource.setrlimit(kind, before)
"""


def test_a_tight_ulimit_refuses_only_what_does_not_fit():
    result = subprocess.run([sys.executable, "-c", UNDER_ULIMITS], capture_output=True, text=True)
    assert result.stdout.split() == ["refused", "refused", "7"] * 2, result.stderr


@pytest.fixture
def small_machine(monkeypatch):
    monkeypatch.setattr(limits, "bytes_left", lambda: 3 * GB)


def value(polynomial, point):
    """At epsilon = 1/3. Sage 9.5 takes a minute to evaluate these itself."""
    terms = polynomial.dict().items()
    return sum(c(QQ(1) / 3) * prod(point[i] ** k for i, k in e.sparse_iter()) for e, c in terms)


@pytest.mark.parametrize("S", [systems.volterra_chain(12), systems.toda(8)], ids=["chain", "toda"])
def test_sparse_systems_expand(S, small_machine):
    x, f, point = S.variables(), list(S.vector_field()), list(range(2, S.dimension() + 2))
    expected = naive.step(f, [point], QQ(1) / 3)[0]
    first = S.map().components()[0]
    assert value(first.numerator(), point) == expected * value(first.denominator(), point)
    jacobian = matrix([[c.derivative(v)(*point) for v in x] for c in f])
    assert value(S.map().denominator(), point) == (1 - jacobian / 6).det()


@pytest.mark.parametrize(
    "make",
    [
        lambda: systems.volterra_chain(40),
        lambda: systems.fpu_chain(30),
        lambda: systems.generic(9, 3, seed=0),
        lambda: discretize(["x0' = 1", *(f"x{i + 1}' = x{i + 1}*x{i}" for i in range(40))]),
    ],
)
def test_hopeless_cases_are_refused_long_before_the_limit(make, monkeypatch):
    largest, total = [0], linear.total

    def measured(summands):
        result = total(summands)
        largest.append(result.number_of_terms())
        return result

    Psi = make().map()
    monkeypatch.setattr(linear, "total", measured)
    for expand in (Psi.components, Psi.denominator):
        with memory_limit(100), pytest.raises(TooLargeError):
            expand()
    assert max(largest) < 10**6


def test_a_sparse_jacobian_matrix_fits():
    with memory_limit(0.2):
        assert systems.volterra_chain(6).map().jacobian_matrix().nrows() == 6
        with pytest.raises(TooLargeError, match="Jacobian matrix"):
            systems.volterra_chain(8).map().jacobian_matrix()


def test_a_mass_matrix_is_not_inverted_past_the_limit():
    rows = ["+".join(f"(a{i}{j} + x{(i + j) % 7})*x{j}'" for j in range(7)) for i in range(7)]
    S = discretize([f"{row} = 1" for row in rows])
    for solve in (S.vector_field, lambda: S.modified_equation(0)):
        with memory_limit(0.01), pytest.raises(TooLargeError):
            solve()


@given(st.integers(2, 6), st.integers(1, 8), st.randoms(use_true_random=True))
def test_the_size_of_a_product_is_foreseen(names, degree, random):
    ring = QQ[tuple(f"x{i}" for i in range(names))]

    def polynomial():
        return ring({tuple(random.choices(range(degree + 1), k=names)): 1 for _ in range(200)})

    a, b = polynomial(), polynomial()
    assert 1 <= product_terms(a, b) / (a * b).number_of_terms() <= 4


def test_what_cannot_be_watched_goes_by_its_bound(small_machine, monkeypatch):
    monkeypatch.setattr(linear, "_MOST_MINORS", 3)
    assert len(systems.volterra_chain(4).map().components()) == 4
    with pytest.raises(TooLargeError):
        systems.volterra_chain(12).map().components()


@given(st.integers(1, 10), st.randoms(use_true_random=True))
def test_cramer_on_sparse_rows_in_any_order(d, random):
    rows = [{j: ZZ(random.randint(-9, 9)) for j in (i, random.randint(0, d), d)} for i in range(d)]
    random.shuffle(rows)
    whole = matrix(ZZ, [[row.get(j, 0) for j in range(d + 1)] for row in rows])
    numerators, D = linear.cramer(rows, ZZ)
    assert D == whole[:, :d].det() == linear.determinant(rows, ZZ)
    for j, numerator in enumerate(numerators):
        assert numerator == whole[:, [d if k == j else k for k in range(d)]].det()
