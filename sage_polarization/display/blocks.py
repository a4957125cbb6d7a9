"""
The blocks of a page: headings, paragraphs, equations and tables.

Each has the methods ``text``, ``markdown`` and ``latex``, for those formats. Its method ``math``
returns rows for LaTeX's math mode, from which Sage's ``latex()`` is put together.
"""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from .letters import Math, plain
from .line_breaks import COLUMNS, LINE, NEW_ROW, indented, text_lines, typeset_lines, typeset_width
from .notation import Formula, Row, enclosed, joined
from .prose import Words, in_latex, in_markdown, in_math, in_text, markdown_math, parts_of

EQUALS = plain("=")
_WIDEST_ALIGNED, _WIDEST_TYPESET = 32, 160  # for a left side, in characters and in points
_PAIR_INDENT = 50  # points left for the alignment of two equations on one line
_MOST_ROWS = 30  # LaTeX cannot break a page inside a table, so a longer one is split
_NO_BREAK = "\N{NO-BREAK SPACE}"
_LETTER, _GAP = 4.5, 12  # the points of a letter in a sentence, and between two columns


@dataclass(frozen=True)
class Heading:
    """In LaTeX it may start a ``new_page``, or keep its section ``whole`` on one page."""

    title: Words
    level: int = 2
    new_page: bool = False
    whole: bool = False

    def text(self) -> str:
        title = in_text(self.title)
        return f"{title}\n{'=-.'[self.level - 1] * len(title)}"

    def markdown(self) -> str:
        return f"{'#' * self.level} {in_markdown(self.title)}"

    def latex(self) -> str:
        heading = rf"\{'sub' * (self.level - 1)}section*{{\boldmath {in_latex(self.title)}}}"
        return "\\clearpage\n" * self.new_page + "\\filbreak\n" * self.whole + heading

    def math(self) -> list[str]:
        return in_math(self.title)


@dataclass(frozen=True)
class Paragraph:
    words: Words

    def text(self) -> str:
        """A short formula stays on one line."""
        text = ""
        for part in parts_of(self.words):
            is_short = isinstance(part, Math) and len(part.text) <= COLUMNS // 2
            text += in_text(part).replace(" ", _NO_BREAK if is_short else " ")
        return textwrap.fill(text, COLUMNS, break_on_hyphens=False).replace(_NO_BREAK, " ")

    def markdown(self) -> str:
        return in_markdown(self.words)

    def latex(self) -> str:
        return in_latex(self.words)

    def math(self) -> list[str]:
        return in_math(self.words, 80)


@dataclass(frozen=True)
class Equations:
    """Equations aligned at their sign. If ``typeset`` is given, LaTeX shows it, not ``rows``."""

    rows: Sequence[Row]
    sign: Math = EQUALS
    typeset: Sequence[Row] = ()

    def text(self) -> str:
        width = max(len(left.text) for left, _ in self.rows)
        width = width if width <= _WIDEST_ALIGNED else 0
        lines = []
        for left, formula in self.rows:
            head = f"  {left.text:>{width}} {self.sign.text} "
            indent = " " * (len(head) if width else 6)
            parts = text_lines(formula, COLUMNS - len(head), COLUMNS - len(indent))
            for k, line in enumerate(parts):
                whole = (indent if k else head) + line
                lines += textwrap.wrap(whole, COLUMNS, subsequent_indent=indent)
        return "\n".join(lines)

    def _aligned(self) -> str:
        width = max(typeset_width(left.latex) for left, _ in self.typeset or self.rows)
        rows = []
        for left, formula in self.typeset or self.rows:
            room = LINE - 15 - (width if width <= _WIDEST_TYPESET else 0)
            lines = (NEW_ROW + r"  &\quad ").join(typeset_lines(formula, room))
            if width <= _WIDEST_TYPESET:
                rows.append(f"{left.latex} &{self.sign.latex} {lines}")
            elif width + typeset_width(lines) <= room:
                rows.append(f"&{left.latex} {self.sign.latex} {lines}")
            else:
                rows.append(f"&{left.latex}{NEW_ROW}  &{self.sign.latex} {lines}")
        return NEW_ROW.join(rows)

    def markdown(self) -> str:
        return f"$$\n{markdown_math(self.math()[0])}\n$$"

    def latex(self) -> str:
        return f"\\begin{{align*}}\n{self._aligned()}\n\\end{{align*}}"

    def math(self) -> list[str]:
        return [f"\\begin{{aligned}}\n{self._aligned()}\n\\end{{aligned}}"]


def in_pairs(rows: Sequence[Row]) -> Equations:
    """Return equations that are typeset two to a line, where they fit."""
    typeset: list[Row] = []
    for k in range(0, len(rows), 2):
        (left, formula), *others = pair = rows[k : k + 2]
        for other, side in others:
            second = enclosed(joined([other, plain("= ")]), side)
            formula = enclosed("", formula, r", \qquad") + second
        fits = typeset_width(joined([left, *formula]).latex) <= LINE - _PAIR_INDENT
        typeset += [(left, formula)] if fits else pair
    return Equations(rows, typeset=typeset)


Cell = str | Math | Formula  # only a Formula is broken between its pieces


def _unbroken(cell: Cell) -> str | Math:
    return joined(cell) if isinstance(cell, list) else cell


def _characters(cell: str | Math) -> float:
    return len(in_text(cell)) + 2


def _points(cell: str | Math) -> float:
    width = typeset_width(cell.latex) if isinstance(cell, Math) else _LETTER * len(in_text(cell))
    return width + _GAP


@dataclass(frozen=True)
class Grid:
    """
    A table. If it is too wide, its last column wraps.

    If it is ``divisible``, columns that do not fit go to further tables, which repeat the first.
    """

    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    divisible: bool = False

    def _tables(
        self,
        room: float,
        width: Callable[[str | Math], float],
        write: Callable[[Words], str],
        wrap: Callable[[Cell, float], list[str]],
    ) -> Iterator[list[list[str]]]:
        """Yield the rows of each table. ``wrap`` gives the lines of a cell of the last column."""
        rows = [self.header, *self.rows]
        widths = [max(width(_unbroken(cell)) for cell in column) for column in zip(*rows)]
        chosen = [[0]]
        for k in range(1, len(widths)):
            full = sum(widths[j] for j in chosen[-1]) + widths[k] > room
            if self.divisible and full and len(chosen[-1]) > 1:
                chosen.append([0])
            chosen[-1].append(k)
        for *first, last in chosen:
            rest, table = max(room / 5, room - sum(widths[j] for j in first)), []
            for row in rows:
                line, *others = wrap(row[last], rest) or [""]
                table.append([*(write(_unbroken(row[j])) for j in first), line])
                table += [[""] * len(first) + [other] for other in others]
            yield table

    def text(self) -> str:
        def wrap(cell: Cell, rest: float) -> list[str]:
            room = int(rest) - 2
            lines = text_lines(cell, room, room) if isinstance(cell, list) else [in_text(cell)]
            return [part for line in lines for part in textwrap.wrap(line, room)]

        tables = []
        for rows in self._tables(COLUMNS + 2, _characters, in_text, wrap):
            widths = [max(map(len, column)) for column in zip(*rows)]
            tables.append("\n".join("  ".join(map(str.ljust, r, widths)).rstrip() for r in rows))
        return "\n\n".join(tables)

    def markdown(self) -> str:
        rows = [[in_markdown(_unbroken(cell)) for cell in row] for row in (self.header, *self.rows)]
        rows.insert(1, ["---"] * len(self.header))
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)

    def latex(self) -> str:
        def wrap(cell: Cell, rest: float) -> list[str]:
            if isinstance(cell, list):
                return [f"${line}$" for line in indented(typeset_lines(cell, rest - _GAP))]
            if _points(cell) <= rest:
                return [in_latex(cell)]
            return [rf"\parbox[t]{{{rest - _GAP:.0f}pt}}{{\raggedright {in_latex(cell)}\strut}}"]

        tables = self._tables(LINE + 2 * _GAP, _points, in_latex, wrap)
        return "\n\n".join(f"{table}\\medskip" for table in _in_environment("tabular", tables))

    def math(self) -> list[str]:
        def wrap(cell: Cell, rest: float) -> list[str]:
            if isinstance(cell, list):
                return indented(typeset_lines(cell, rest - _GAP))
            return in_math(cell, int(rest / _LETTER) - 4)

        return _in_environment("array", self._tables(LINE, _points, lambda w: in_math(w)[0], wrap))


def _in_environment(name: str, tables: Iterator[list[list[str]]]) -> list[str]:
    return [
        f"\\begin{{{name}}}{{{'l' * len(header)}}}\n{' & '.join(header)} \\\\ \\hline\n"
        f"{NEW_ROW.join(map(' & '.join, rows[k : k + _MOST_ROWS]))}\n\\end{{{name}}}"
        for header, *rows in tables
        for k in range(0, len(rows), _MOST_ROWS)
    ]


Block = Heading | Paragraph | Equations | Grid
