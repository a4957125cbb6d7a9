import ast
from pathlib import Path

import public
import pytest
from examples import failures

import sage_polarization

PACKAGE = Path(sage_polarization.__file__).parent


def docstrings():
    kinds = ast.Module | ast.ClassDef | ast.FunctionDef
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, kinds) and "sage: " in (text := ast.get_docstring(node) or ""):
                name = f"{path.relative_to(PACKAGE)}:{getattr(node, 'name', '')}"
                yield pytest.param(text, id=name)


@pytest.mark.parametrize("text", list(docstrings()))
def test_example(text):
    report, count = failures(text, "docstring")
    assert count and not report, report


def test_a_wrong_example_is_reported():
    assert failures("sage: 2^3\n8", "right") == ("", 1)
    assert "Expected" in failures("sage: 2^3\n1", "wrong")[0]


def test_everything_public_has_examples():
    items = public.everything()
    assert {"Scheme.verify_density", "Summary.render", "Exploration.render"} <= items.keys()
    assert sum(name.startswith("Scheme.") for name in items) >= 37
    assert [name for name, item in items.items() if "EXAMPLES::" not in (item.__doc__ or "")] == []
