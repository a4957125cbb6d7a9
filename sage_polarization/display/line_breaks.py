"""Breaking formulas over lines, in text and in LaTeX."""

import re
from collections.abc import Callable, Sequence

from .letters import Math
from .notation import ROW_GAP, Formula, Ratio, bracketed, enclosed, joined

COLUMNS = 100
LINE = 470  # the points that a typeset line may fill, at a size of 10
NEW_ROW = " \\\\\n"
_MOST_STACKED = 16  # lines in one fraction: LaTeX cannot break a page inside it

_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\S")
_WIDTHS = {"+": 12.2, "-": 12.2, "=": 13.3, ",": 4.5, "(": 4, ")": 4, "[": 3, "]": 3}
_WIDTHS |= {r"\,": 1.7, r"\quad": 10, r"\qquad": 20}
_NO_WIDTH = {r"\bigl", r"\bigr", r"\mathrm", r"\mathop", r"\nolimits", r"\dot", r"\ddot", r"\text"}


def typeset_width(latex: str) -> float:
    """Estimate a width in points."""
    if array := re.search(r"(?s)\\begin\{pmatrix\}(.*?)\\end\{pmatrix\}", latex):
        lines = array[1].replace(ROW_GAP, "").split("\\\\")
        rows = [map(typeset_width, line.split("&")) for line in lines]
        inside = sum(max(column) + 10 for column in zip(*rows)) + 8
        return inside + typeset_width(latex.replace(array[0], "", 1))
    if NEW_ROW in latex:  # a broken fraction fills its line
        return LINE
    tokens = _TOKEN.findall(latex)[::-1]

    def item() -> float:
        """Take the next symbol or {group} from the tokens, and return its width."""
        token = tokens.pop() if tokens else "}"
        if token == "{":
            width = 0.0
            while tokens and tokens[-1] != "}":
                width += item()
            return width + item()
        if token == r"\frac":
            return max(item(), item()) + 3
        if token in "_^":
            return 0.75 * item()
        return 0 if token == "}" or token in _NO_WIDTH else _WIDTHS.get(token, 5.6)

    total = 0.0
    while tokens:
        total += item()
    return total


def _filled(
    words: Sequence[str], first_room: float, room: float, width: Callable[[str], float]
) -> list[str]:
    """Fill lines with words. Past a third of a line, break within the fewest brackets."""
    lines: list[str] = []
    widths, depths = list(map(width, words)), [0]
    for word in words:
        depths.append(depths[-1] + word.count("(") - word.count(")"))
    start, free = 0, first_room
    while start < len(words):
        end, used, breaks = start + 1, widths[start], []
        while end < len(words) and used + widths[end] <= free:
            if 3 * used >= free:
                breaks.append(end)
            end, used = end + 1, used + widths[end]
        if end < len(words):
            end = min([*breaks, end], key=lambda k: (depths[k], -k))
        lines.append(" ".join(words[start:end]))
        start, free = end, room
    return lines


def text_lines(formula: Formula, first_room: int, room: int) -> list[str]:
    """Break a formula's text into lines. A long denominator starts a line of its own."""
    runs: list[Formula] = [[]]
    for piece in formula:
        if not isinstance(piece, Ratio) or len(piece.text) <= min(first_room, room):
            runs[-1].append(piece)
        elif len(divisor := joined(piece.bottom).text) < room // 4:
            runs[-1] += enclosed(piece.sign, piece.top, f"/{divisor}")
        else:
            runs[-1] += enclosed(piece.sign, piece.top)
            runs.append(enclosed("/ ", piece.bottom))
    lines: list[str] = []
    for run in runs:
        free = room if lines else first_room
        lines += _filled([p.text for p in run], free + 1, room + 1, lambda word: len(word) + 1)
    return "\n".join(lines).split("\n")  # a matrix may bring its own lines


def typeset_lines(formula: Formula, room: float) -> list[str]:
    words: list[str] = []
    for piece in formula:
        if isinstance(piece, Ratio) and typeset_width(piece.latex) > room:
            words += _long_fraction(piece, room - 25)
        else:
            words.append(piece.latex)
    return _filled(words, room, room - 10, typeset_width)


def _long_fraction(ratio: Ratio, room: float) -> list[str]:
    """Stack lines above and below the bar, or if they are too many, write (top) (bottom)^-1."""
    top, bottom = (typeset_lines(part, room) for part in (ratio.top, ratio.bottom))
    if len(top) + len(bottom) <= _MOST_STACKED:
        return [rf"{ratio.sign}\frac{{{_stacked(top)}}}{{{_stacked(bottom)}}}"]
    if len(bottom) == 1:
        front = Math("", rf"{ratio.sign}\frac{{1}}{{{joined(ratio.bottom).latex}}} ")
        pieces = enclosed(front, bracketed(ratio.top))
    else:
        pieces = enclosed(ratio.sign, bracketed(ratio.top))
        pieces += enclosed(r"\times ", bracketed(ratio.bottom), "^{-1}")
    return [piece.latex for piece in pieces]


def indented(lines: Sequence[str]) -> list[str]:
    """Indent the LaTeX lines after the first. The {} keeps the space after a leading sign."""
    return [lines[0], *(rf"\quad {{}} {line}" for line in lines[1:])]


def _stacked(lines: Sequence[str]) -> str:
    rows = NEW_ROW.join(indented(lines))
    return rows if len(lines) == 1 else rf"\begin{{array}}{{l}} {rows} \end{{array}}"
