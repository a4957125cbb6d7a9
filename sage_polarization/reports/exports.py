r"""
Results as text for Mathematica, Maple, SymPy and LaTeX.

EXAMPLES::

    sage: from sage_polarization import discretize, export
    sage: export(discretize("x' = x^2").map(), "maple")
    'Vector([x_0/(1 - epsilon*x_0)])'
"""

from sage.misc.latex import latex
from sage.structure.element import Matrix, Vector

from ..algebra.types import Element, Given
from ..api.birational_map import BirationalMap, map_equations
from ..api.compact_map import CompactMap
from ..api.scheme import Scheme, scheme_equations
from ..display.blocks import Block, Equations
from ..display.document import Document, Printable, blocks_of
from ..display.languages import LANGUAGES
from ..display.letters import Math, Spellings, ring_spellings
from ..display.line_breaks import LINE, NEW_ROW, typeset_lines, typeset_width
from ..display.notation import joined, matrix_of, spell
from ..support.errors import InputError
from ..support.threads import exclusive
from .contents import contents, names_in, over_the_rationals
from .scripts import Script, code_of

TARGETS = (*LANGUAGES, "latex")


@exclusive
def export(F: Given, target: str) -> str:
    r"""
    Return a result as text for another system, with names that are legal and distinct there.

    INPUT:

    - ``F`` -- whatever :func:`symbolic` takes, or returns as a rational function. A compact map
      and a :func:`summary` become programs, and all else one expression.
    - ``target`` -- ``"mathematica"``, ``"maple"``, ``"sympy"`` or ``"latex"``

    EXAMPLES::

        sage: from sage_polarization import discretize, export
        sage: Psi = discretize("x' = -gamma*x^2 + N").map()
        sage: print(export(Psi, "mathematica"))
        {(x0 + epsilon*capN)/(1 + epsilon*gamma*x0)}
        sage: print(export(Psi.components()[0], "sympy"))
        (x_0 + epsilon*N_)/(1 + epsilon*gamma_*x_0)
        sage: print(export(Psi.components()[0], "latex"))
        \frac{x_{0} + \epsilon N}{1 + \epsilon \gamma x_{0}}
    """
    if not isinstance(target, str) or target.lower() not in TARGETS:
        raise InputError(f"cannot export to {target!r}; choose one of {', '.join(TARGETS)}")
    target = target.lower()
    if isinstance(F, Document):
        return F.render(target)
    if target == "latex" and isinstance(F, Printable):
        return _typeset_object(F)
    if isinstance(F, CompactMap):
        script = Script()
        script.add_compact_map(F)
        return script.written_in(target)
    found = over_the_rationals(contents(F))
    if target == "latex":
        return _typeset(found, ring_spellings(tuple(names_in(found)), ()))
    language = LANGUAGES[target]
    return code_of(found, language, language.names(names_in(found)))


def _typeset_object(item: Printable) -> str:
    """Leave out the title, which a paper has no use for."""
    if isinstance(item, Scheme):
        blocks: list[Block] = [scheme_equations(item)]
    elif isinstance(item, BirationalMap):
        blocks = map_equations(item)
    elif not (isinstance(item, CompactMap) and (blocks := blocks_of(item)[1:])):
        return str(latex(item))
    return _left_aligned([row for block in blocks for row in block.math()])


def _left_aligned(rows: list[str]) -> str:
    if len(rows) == 1:
        return rows[0]
    return f"\\begin{{aligned}}\n{NEW_ROW.join('&' + row for row in rows)}\n\\end{{aligned}}"


def _typeset(found: Given, spellings: Spellings) -> str:
    def cell(F: Element) -> Math:
        return Math("", _typeset(F, spellings))

    if isinstance(found, dict):
        if found and not any(isinstance(v, dict | list | Vector | Matrix) for v in found.values()):
            rows = [(cell(key), spell(value, spellings)) for key, value in found.items()]
            return Equations(rows).math()[0]
        return _left_aligned([f"{cell(k).latex} = {cell(v).latex}" for k, v in found.items()])
    if isinstance(found, Matrix | Vector) and found.list():
        rows_of_F = found.rows() if isinstance(found, Matrix) else [[F] for F in found]
        return matrix_of([list(map(cell, row)) for row in rows_of_F]).latex
    if isinstance(found, list | Matrix | Vector):
        line = joined(map(cell, found), ", ").latex
        if typeset_width(line) < LINE:
            return rf"\left({line}\right)"
        return _left_aligned([cell(item).latex for item in found])
    first, *others = typeset_lines(spell(found, spellings), LINE - 30)
    return _left_aligned([first, *(rf"\quad {line}" for line in others)])
