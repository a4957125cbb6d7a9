"""Code for other systems: one expression, or a program of assignments."""

import textwrap
from collections.abc import Mapping
from typing import NamedTuple

from sage.structure.element import Matrix, Vector

from ..algebra.shapes import shape
from ..algebra.types import Given
from ..api.compact_map import CompactMap, step_of
from ..display.languages import LANGUAGES, Language
from .contents import names_in

_MOST_SOLVED_TERMS = 2000


def code_of(found: Given, language: Language, names: Mapping[str, str]) -> str:
    def code(item: Given) -> str:
        return code_of(item, language, names)

    if isinstance(found, dict):
        return language.rules % ", ".join(
            code(key) + language.arrow + code(value) for key, value in found.items()
        )
    if isinstance(found, Matrix):
        return language.matrix % language.listed(code(list(row)) for row in found.rows())
    if isinstance(found, Vector):
        return language.vector % code(list(found))
    if isinstance(found, list | tuple):
        return language.listed(map(code, found))
    return language.code(shape(found), names)


class _Assignment(NamedTuple):
    """With ``is_symbol`` the name is one of the formulas' own."""

    name: str
    value: Given
    is_symbol: bool = False


class _Image(NamedTuple):
    """Points that stay, and the solution of a linear system before or after them."""

    kept: list[Given]
    B: Matrix
    r: Vector
    direction: int


class Script:
    def __init__(self) -> None:
        self._lines: list[str | _Assignment] = []

    def remark(self, words: str) -> None:
        self._lines += words.splitlines()

    def assign(self, name: str, value: Given) -> None:
        self._lines.append(_Assignment(name, value))

    def add_compact_map(self, compact: CompactMap) -> None:
        step, definitions = step_of(compact), compact.definitions()
        if definitions:
            self.remark("What a step needs of the known points")
        self._lines += [_Assignment(str(name), F, True) for name, F in definitions.items()]
        known = list(step.points.tower.gens())
        kept = known[step.d :] if step.direction > 0 else known[: -step.d]
        self.remark("The image of the points under the map")
        if step.terms_of_solution() <= _MOST_SOLVED_TERMS:
            first, last = (kept, compact.new_point())[:: step.direction]
            self.assign("image", first + last)
        else:
            self.assign("image", _Image(kept, *compact.system(), step.direction))

    def written_in(self, format: str) -> str:
        language = LANGUAGES[format]
        assignments = [line for line in self._lines if isinstance(line, _Assignment)]
        formulas = [a.value[:3] if isinstance(a.value, _Image) else a.value for a in assignments]
        own = names_in(formulas)
        names = language.names(own)
        defined = {a.name for a in assignments if a.is_symbol}
        lines = _preamble(language, {name: names[name] for name in own if name not in defined})
        for line in self._lines:
            if isinstance(line, str):
                lines.append(language.comment % line)
                continue
            target = names[line.name] if line.is_symbol else line.name
            while not line.is_symbol and target in names.values():
                target += "0"
            lines.append(language.assignment % (target, _right_side(line.value, language, names)))
        return "\n".join(lines) + "\n"


def _right_side(value: Given, language: Language, names: Mapping[str, str]) -> str:
    if not isinstance(value, _Image):
        return code_of(value, language, names)
    kept, B, r = (code_of(part, language, names) for part in value[:3])
    return language.concatenation % (kept, language.solution % (B, r))[:: value.direction]


def _preamble(language: Language, names: Mapping[str, str]) -> list[str]:
    changes = ", ".join(f"{new} for {name}" for name, new in names.items() if new != name)
    words = textwrap.wrap(f"The names here are {changes}.", 90) if changes else []
    lines = [language.comment % line for line in words]
    if language.is_python:
        declared = ", ".join(names.values())
        lines += [
            "from sympy import Add, Matrix, Rational, symbols",
            "",
            f'{declared} = symbols("{declared}")',
        ]
    return lines
