import ast
import re
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import sage_polarization

PACKAGE = Path(sage_polarization.__file__).parent
LAYERS = [
    {"support"},
    {"algebra"},
    {"ode", "maps"},
    {"polarization"},
    {"display"},
    {"proofs", "selfcheck", "numerics", "plotting"},
    {"reading"},
    {"api"},
    {"discovery", "systems"},
    {"reports"},
    {"cli"},
    {"", "__main__"},
]
MODULES = sorted(PACKAGE.rglob("*.py"))


def imports():
    """Return the modules of the package that each of its modules imports."""
    paths = {
        ".".join(p.relative_to(PACKAGE.parent).with_suffix("").parts): p
        for p in PACKAGE.rglob("*.py")
    }
    graph = {}
    for name, path in paths.items():
        found = graph[name.removesuffix(".__init__")] = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                found |= {base} if node.module else {f"{base}.{a.name}" for a in node.names}
    return graph


def folder(module):
    return module.partition(".")[2].partition(".")[0]


def layer(module):
    return next(k for k, folders in enumerate(LAYERS) if folder(module) in folders)


def test_imports_point_down_and_never_in_a_circle():
    graph = imports()
    assert [(a, b) for a, used in graph.items() for b in used if layer(b) > layer(a)] == []
    assert set(TopologicalSorter(graph).static_order()) == set(graph)
    folders = defaultdict(set)
    for module, used in graph.items():
        folders[folder(module)] |= set(map(folder, used)) - {folder(module)}
    assert set(TopologicalSorter(folders).static_order()) == set().union(*LAYERS)


def test_discovery_and_the_proofs_of_a_users_formulas_see_only_a_map():
    of_maps = ("candidates", "invariance", "solutions")
    starts = ("discovery", "maps", "selfcheck.map", *(f"proofs.{name}" for name in of_maps))
    for module, used in imports().items():
        if module.partition(".")[2].startswith(starts):
            assert not {folder(other) for other in used} & {"polarization", "ode"}, module


def test_every_module_says_what_it_is():
    assert [p.name for p in MODULES if not ast.get_docstring(ast.parse(p.read_text("utf-8")))] == []


def test_no_folder_reaches_into_anothers_private_names():
    defined, reached = defaultdict(set), []
    for path in MODULES:
        folder = path.relative_to(PACKAGE).parts[0]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                defined[node.name].add(folder)
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
                reached.append((folder, node.attr))
            elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                defined[node.attr].add(folder)
            elif isinstance(node, ast.ImportFrom) and node.level:
                assert not any(alias.name.startswith("_") for alias in node.names), path
    private = [(folder, name) for folder, name in reached if re.fullmatch(r"_\w*[^_]", name)]
    assert [(f, name) for f, name in private if defined[name] and f not in defined[name]] == []


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


def test_a_bare_import_works_and_loads_nothing_heavy():
    result = python(
        "import sys, sage.all; before = set(sys.modules); import sage_polarization; "
        "heavy = {'numpy', 'numba', 'scipy', 'sympy', 'matplotlib', 'tqdm'}; "
        "print(heavy & (sys.modules.keys() - before))"
    )
    assert (result.stdout, result.stderr) == ("set()\n", "")
    assert python("import sage_polarization.discovery").returncode == 0


def test_without_sage_the_import_says_what_to_install():
    result = python("import sys; sys.modules['sage'] = None; import sage_polarization")
    assert "sage -pip install" in result.stderr and "[passagemath]" in result.stderr
