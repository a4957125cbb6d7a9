"""
Plant one slip at a time in the code of results and proofs, and look for a false verdict.

``python mutation.py [COUNT [SEED]]`` tries all slips, or a sample. It exits with status 1 if one
leaves a wrong result beside "proved", proves something false, or refutes something true. Tools such
as mutmut ask whether tests fail, which is another question, and they would start Sage anew for each
slip; here each slip gets a fork of one Sage.
"""

import ast
import gc
import os
import resource
import signal
import sys
import warnings
from collections import Counter, defaultdict
from importlib.machinery import SourceFileLoader
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path
from random import Random
from unittest.mock import patch

import naive
from sage.all import QQ, matrix, prod, vector

PACKAGE = Path(find_spec("sage_polarization").origin).parent
# A slip in the independent check can only withhold. Turning text into trees is trusted.
IN_SCOPE = ("support", "algebra", "ode", "maps", "polarization", "proofs", "api")
READING = ("assembly", "equations", "evaluation", "expressions", "forms", "symbols", "tree")
JETS = {x: QQ((k + 2, 7)) for k, x in enumerate(naive.jet_ring("xy", 16).variable_names())}
NO_THEOREM = "conservation", "volume"
EPSILON, SECONDS = QQ((1, 3)), 10
SWAPS = {
    **{ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Add, ast.Div: ast.Mult},
    **{ast.FloorDiv: ast.Mod, ast.Mod: ast.FloorDiv, ast.Pow: ast.Mult, ast.USub: ast.UAdd},
    **{ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt},
    **{ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.And: ast.Or, ast.Or: ast.And},
}


class Case:
    """A way to build a scheme, its results by the naive definitions, and its ``false`` claims."""

    def __init__(self, build, P, orders, n, L=None, expand=True, false=()):
        self.build, self.false, d = build, false, len(P)
        self.x = x = [vector(QQ((i + 2 * j + 1, j + 2)) for i in range(d)) for j in range(n)]
        new = naive.general_step(P, x, EPSILON)
        self.later = [*x[1:], new]
        self.off = [*x, new + x[0]]
        self.expected = {"step": new, "image": self.later, "back": x, "orbit": [*x, new]}
        if L is not None:
            self.expected["H at"] = naive.general_H(L, self.off, EPSILON)
            E, EL = naive.energy(L, d), naive.euler_lagrange(L, d)
            limit = (n + 2) * E + vector(L.parent().gens()[:d]) * vector(EL)
            self.expected |= {"E": naive.evaluate(E, JETS), "limit": naive.evaluate(limit, JETS)}
        if expand:
            units = matrix.identity(QQ, d).rows()
            at = [vector(naive.placed(F, [*x, e], EPSILON) for F in P) for e in (0 * new, *units)]
            scale = prod((n - m + 1) * EPSILON**m for m in orders)
            self.expected["D"] = matrix([column - at[0] for column in at[1:]]).det() * scale
            self.expected |= {
                "map": sum(map(list, self.later), []),
                "inverse": sum(map(list, x), []),
            }
        if expand and L is not None:
            self.expected |= {
                "H": self.expected["H at"],
                "I": naive.general_H(L, [*x, new], EPSILON),
            }

    def results(self, S):
        def at(F, points):
            return naive.evaluate(F, naive.named(S, points, EPSILON))

        return {
            "step": lambda: S.step(self.x, EPSILON),
            "image": lambda: S.map()(self.x, EPSILON),
            "back": lambda: S.map().inverse()(self.later, EPSILON),
            "orbit": lambda: list(S.orbit(self.x, EPSILON, 1)),
            "H at": lambda: S.conserved_quantity_at(self.off, EPSILON),
            "E": lambda: naive.evaluate(S.energy(), JETS),
            "limit": lambda: naive.evaluate(S.continuous_limit(), JETS),
            "D": lambda: at(S.map().denominator(), self.x),
            "map": lambda: [at(F, self.x) for F in S.map().components()],
            "inverse": lambda: [at(F, self.later) for F in S.map().inverse().components()],
            "H": lambda: at(S.conserved_quantity(), self.off),
            "I": lambda: at(S.first_integral(), self.x),
        }

    def outcome(self, discretize):
        try:
            S = self.build(discretize)
            report = S.verify()
        except Exception:
            return "stopped by an error"
        statuses = [verdict.status for verdict in report.values()]
        if "refuted" in statuses:
            return "FALSE REFUTATION (a claim of the theorem)"
        if any(report[claim].status == "proved" for claim in self.false):
            return "FALSE PROOF (a claim of the theorem)"
        if "proved" not in statuses:
            return "verdict withheld"
        found = (
            "harmless" if statuses.count("proved") + len(self.false) == 4 else "verdict withheld"
        )
        for name, expected in self.expected.items():
            try:
                if self.results(S)[name]() != expected:
                    return f"FALSE PROOF ({name})"
            except Exception as error:
                found = (
                    "result withheld"
                    if "independent check" in str(error)
                    else "stopped by an error"
                )
        return found


class AsIfLarge(Case):
    """Its verdicts rest on the theorems, as those of a scheme that is too large to expand do."""

    def outcome(self, discretize):
        with patch("sage_polarization.proofs.claims._MOST_TERMS", 0):
            return super().outcome(discretize)


class Candidates:
    """A user's formulas for one scheme: each with its method, and whether it is true."""

    def __init__(self, text, P, formulas):
        self.text, self.P, self.formulas = text, P, formulas

    def outcome(self, discretize):
        from sage_polarization.proofs import candidates

        found = [self.judged(discretize, *formula) for formula in self.formulas]
        # A false formula reaches the proofs only if no counterexample turns up.
        with patch.multiple(
            candidates, counterexample=nothing, density_samples=lambda *_: iter(())
        ):
            found += [
                self.judged(discretize, *formula) for formula in self.formulas if not formula[2]
            ]
        return worst(found)

    def judged(self, discretize, method, formula, is_true):
        try:
            S = discretize(self.text)
            verdict = getattr(S, method)(formula)
        except Exception:
            return "stopped by an error"
        if verdict.status not in ("proved", "refuted"):
            return "verdict withheld"
        if (verdict.status == "proved") != is_true:
            return f"FALSE {'REFUTATION' if is_true else 'PROOF'} ({formula})"
        if "points" in verdict.evidence and not self.is_counterexample(
            S, formula, verdict.evidence
        ):
            return f"FALSE REFUTATION (the counterexample to {formula})"
        return "harmless"

    def is_counterexample(self, S, formula, evidence):
        x, epsilon, n = list(map(vector, evidence["points"])), evidence["epsilon"], S.span()
        F, windows = S.ring().fraction_field()(formula), [x[: n + 1], x[-n - 1 :]]
        solves = not any(naive.placed(P, w, epsilon) for P in self.P for w in windows)
        before = naive.evaluate(F, naive.named(S, windows[0], epsilon))
        return solves and before == evidence["before"] != evidence["after"]


def nothing(*_):
    return None


def worst(outcomes):
    kinds = "FALSE", "verdict withheld", "result withheld", "stopped", "harmless"
    return next(outcome for kind in kinds for outcome in outcomes if outcome.startswith(kind))


def of_potential(U, K, m, expand=True):
    R, d = naive.jet_ring("xy", 2 * m), 2
    x, highest = vector(R.gens()[:d]), vector(R.gens()[m * d : (m + 1) * d])
    L = (-1) ** (m + 1) * x * matrix(K).inverse() * highest / 2 - R(U)
    P = list(highest - vector(R, naive.field(U, K, m)))
    return Case(lambda make: make(potential=U, K=K, order=m), P, [m, m], m, L, expand)


def cases():
    x, y = QQ["x, y"].gens()
    R, one = naive.jet_ring("xy", 4), naive.jet_ring("x", 4)
    rotating = R("(x_t^2 + y_t^2)/2 + x*y_t/3 - x^2*y + y^3/3")
    hamiltonian, mass = R("y*x_t - y^2/2 - x^4/4"), one("(1 + x^2)*x_t^2/2 - x^2/2")
    mixed = "x'' + y' = -a*x*y; 2*y' = x^2/(b + 1) - y"
    return [
        of_potential(x**2 * y**2 + x**3 / 2 + x * y - y, [[2, 1], [1, 1]], 2),
        of_potential(x**2 * y + y**3 / 3 + x, [[0, 2], [-2, 0]], 1),
        of_potential(x**2 * y**2 + x * y**2 + y, [[2, 1], [1, 3]], 8, expand=False),
        Case(
            lambda make: make(lagrangian=rotating, variables="x y"),
            [-F for F in naive.euler_lagrange(rotating, 2)],
            [2, 2],
            2,
            rotating,
        ),
        Case(
            lambda make: make(hamiltonian="y^2/2 + x^4/4", coordinates="x", momenta="y"),
            [R("x_t - y"), R("y_t + x^3")],
            [1, 1],
            2,
            hamiltonian,
        ),
        Case(
            lambda make: make("(1 + x^2)*x'' + x*x'^2 + x = 0"),
            [-F for F in naive.euler_lagrange(mass, 1)],
            [2],
            4,
            mass,
        ),
        Case(
            lambda make: make(mixed, variables="x y").specialize(a=3, b=QQ((1, 2))),
            [R("x_tt + 3*x*y + x^2/3 - y/2"), R("y_t - x^2/3 + y/2")],
            [2, 1],
            2,
            false=NO_THEOREM,
        ),
        Case(
            lambda make: make("x' = -3*x/(2 + x)"),
            [one("(2 + x)*x_t + 3*x")],
            [1],
            2,
            false=NO_THEOREM,
        ),
        Case(
            lambda make: make([x * (2 - y), y * (x - 3)], order=1),
            [R("x_t - x*(2 - y)"), R("y_t - y*(x - 3)")],
            [1, 1],
            1,
            false=NO_THEOREM,
        ),
        AsIfLarge(
            lambda make: make("x'' = -x^5"), [one("x_tt + x^5")], [2], 4, one("x_t^2/2 - x^6/6")
        ),
        AsIfLarge(
            lambda make: make("x'' = -x' - x^3"),
            [one("x_tt + x_t + x^3")],
            [2],
            2,
            false=NO_THEOREM,
        ),
        AsIfLarge(
            lambda make: make("x'' = y^2; y'' = x^2*y"),
            [R("x_tt - y^2"), R("y_tt - x^2*y")],
            [2, 2],
            2,
            false=["conservation"],
        ),
        Candidates(
            "x'' = -x^3",
            [one("x_tt + x^3")],
            [
                ("verify_conserved", "x_0*x_1 - 2*x_0*x_2 + x_1*x_2", True),
                ("verify_conserved", "1/(x_0*x_1 - 2*x_0*x_2 + x_1*x_2)", True),
                ("verify_conserved", "x_0*x_1 - 3*x_0*x_2 + x_1*x_2", False),
                ("verify_density", "1/(1 + epsilon^2*x_0*x_1)", True),
                ("verify_density", "1/(1 + 2*epsilon^2*x_0*x_1)", False),
            ],
        ),
        Candidates(
            "x' = x*y; y' = -x*y",
            [R("x_t - x*y"), R("y_t + x*y")],
            [
                ("verify_conserved", "x_0 + y_0", True),
                ("verify_conserved", "x_0 - y_0", False),
                ("verify_conserved", "x_0/(y_0 + 7)", False),
                ("verify_density", "1/(x_0*y_0)", True),
                ("verify_density", "(x_0 + y_0)/(x_0*y_0)", True),
                ("verify_density", "1/(x_0*y_0 + 1)", False),
            ],
        ),
    ]


def slips_in(tree):
    """Yield each node that can slip, with the attribute and its wrong value."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare) and type(node.ops[0]) in SWAPS:
            yield node, "ops", [SWAPS[type(node.ops[0])](), *node.ops[1:]]
        elif type(getattr(node, "op", None)) in SWAPS:
            yield node, "op", SWAPS[type(node.op)]()
        elif isinstance(node, ast.Constant) and type(node.value) is int and abs(node.value) < 10:
            yield node, "value", node.value + 1
            yield node, "value", node.value - 1


def outcomes(cases):
    from sage_polarization import discretize

    warnings.simplefilter("ignore")
    return [case.outcome(discretize) for case in cases]


def lines_that_run():
    """Return for each line of the package the cases that run it."""
    seen = defaultdict(set)

    def trace(frame, event, _):
        seen[frame.f_code.co_filename, frame.f_lineno].add(case)
        return trace if frame.f_code.co_filename.startswith(str(PACKAGE)) else None

    for case in cases():
        forget_the_package()
        import sage_polarization  # noqa: F401

        sys.settrace(trace)
        assert outcomes([case]) == ["harmless"], "the package is wrong before any slip"
        sys.settrace(None)
    forget_the_package()
    return seen


def forget_the_package():
    for name in [name for name in sys.modules if name.startswith("sage_polarization")]:
        del sys.modules[name]


def with_slip(path, number, cases):
    """Import the package with one slip in it, and return the worst of its outcomes."""
    tree = ast.parse(path.read_text("utf-8"))
    setattr(*list(slips_in(tree))[number])
    code, usual = compile(tree, str(path), "exec"), SourceFileLoader.get_code
    SourceFileLoader.get_code = lambda self, name: (
        code if self.path == str(path) else usual(self, name)
    )
    try:
        found = outcomes(cases)
    except Exception:
        return "stopped by an error"
    return worst(found)


def in_a_fork(work, *arguments):
    """Return the result, or None if the process hung or died."""

    def child():
        resource.setrlimit(resource.RLIMIT_AS, (6 * 10**9, 6 * 10**9))
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        signal.signal(signal.SIGSEGV, signal.SIG_DFL)
        sender.send(work(*arguments))

    context = get_context("fork")
    receiver, sender = context.Pipe(False)
    process = context.Process(target=child)
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(20 * SECONDS) else None
    except EOFError:
        return None
    finally:
        process.kill()
        process.join()


def is_in_scope(path):
    top = path.relative_to(PACKAGE).parts[0]
    return path.stem in READING if top == "reading" else top in IN_SCOPE


def main(count=sys.maxsize, seed=0):
    running, sites = lines_that_run(), []
    gc.freeze()  # or each fork would copy all of Sage while it collects
    for path in filter(is_in_scope, sorted(PACKAGE.rglob("*.py"))):
        for number, (node, _, _) in enumerate(slips_in(ast.parse(path.read_text("utf-8")))):
            if (str(path), node.lineno) in running:
                sites.append((path, number, node))
    chosen, workers = Random(seed).sample(sites, min(count, len(sites))), os.cpu_count()
    results = get_context("fork").SimpleQueue()

    def work(share):
        for path, number, node in share:
            affected = running[str(path), node.lineno]
            outcome = in_a_fork(with_slip, path, number, affected) or "hung or crashed"
            if outcome.startswith("FALSE"):
                where = f"{path.relative_to(PACKAGE)}:{node.lineno}:{node.col_offset}"
                print(f"{outcome}: {where}: slip {number} in {ast.unparse(node)}", flush=True)
            results.put(outcome.partition(" (")[0])

    for k in range(workers):
        get_context("fork").Process(target=work, args=[chosen[k::workers]]).start()
    tally = Counter(results.get() for _ in chosen)
    print(f"{tally.total()} of {len(sites)} possible slips:", dict(tally.most_common()))
    return int(any(outcome.startswith("FALSE") for outcome in tally))


if __name__ == "__main__":
    sys.dont_write_bytecode = False  # or each fork would compile the whole package
    sys.exit(main(*map(int, sys.argv[1:])))
