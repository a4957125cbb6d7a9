r"""
Spelling a formula: writing it at once as text that Sage reads back, and as LaTeX.

The result is a ``Formula``: a list of *pieces*, such as ``x_0^2``, ``+ 3*(y_0`` and ``- y_1)``.
A line may break between any two pieces, and ``joined`` makes one line of them.

EXAMPLES::

    sage: from sage_polarization.display.notation import joined, spell
    sage: R.<x_0, x_1> = QQ['epsilon'].fraction_field()[]
    sage: formula = joined(spell((x_1 - x_0)/R.base_ring().gen() + x_0^2/3))
    sage: formula.text
    '(x_1 - x_0)/epsilon + x_0^2/3'
    sage: print(formula.latex)
    \frac{x_{1} - x_{0}}{\epsilon} + \frac{x_{0}^{2}}{3}
"""

from collections.abc import Iterable, Sequence

from sage.all import QQ

from ..algebra.rings import names_of
from ..algebra.shapes import Sum, Term, length, shape
from ..algebra.types import Element, Scalar
from .letters import Math, Spellings, plain, power, ring_spellings

Formula = list[Math]
Row = tuple[Math, Formula]  # the two sides of an equation

ROW_GAP = "[4pt]"  # between rows of a matrix whose fractions would touch
_LONGEST_FLAT_MATRIX = 60  # characters
_LONGEST_NUMERATOR = 24  # a longer sum over a monomial m is typeset as \frac{1}{m} (sum)


class Ratio(Math):
    """A fraction as one piece. It keeps its numerator and denominator, for breaking lines."""

    sign: str
    top: Formula
    bottom: Formula

    @staticmethod
    def of(sign: str, top: Formula, bottom: Formula) -> "Ratio":
        above, below = joined(top), joined(bottom)
        ratio = Ratio(
            f"{sign}{above.text}/{below.text}", rf"{sign}\frac{{{above.latex}}}{{{below.latex}}}"
        )
        ratio.sign, ratio.top, ratio.bottom = sign, top, bottom
        return ratio


def joined(formula: Iterable[Math], separator: str = " ") -> Math:
    pieces = list(formula)
    return Math(separator.join(p.text for p in pieces), separator.join(p.latex for p in pieces))


def product(factors: Iterable[Math]) -> Math:
    return joined(_multiplied([[factor] for factor in factors]))


def _sign(negative: bool, first: bool) -> str:
    return ("-" if negative else "") if first else ("- " if negative else "+ ")


def linear_combination(summands: Iterable[tuple[Scalar, Math | None]], times: str = "*") -> Formula:
    """Spell a sum of rational multiples of symbols; the symbol None stands for 1."""
    pieces: Formula = []
    for coefficient, factor in summands:
        if not coefficient:
            continue
        size = joined(spell_shape((Term(abs(QQ(coefficient))),), {}))
        if factor is not None:
            multiple = Math(f"{size.text}{times}{factor.text}", f"{size.latex} {factor.latex}")
            size = factor if size.text == "1" else multiple
        pieces.append(joined([plain(_sign(coefficient < 0, not pieces)), size], ""))
    return pieces or [plain("0")]


def enclosed(before: str | Math, formula: Sequence[Math], after: str | Math = "") -> Formula:
    """Attach something to the first and to the last piece, so that no line breaks there."""
    start, end = (plain(part) if isinstance(part, str) else part for part in (before, after))
    pieces = [joined([start, formula[0]], ""), *formula[1:]]
    return [*pieces[:-1], joined([pieces[-1], end], "")]


def bracketed(formula: Sequence[Math]) -> Formula:
    # \left and \right could not stand on different lines.
    if any("(" in piece.latex for piece in formula):
        return enclosed(Math("(", r"\bigl("), formula, Math(")", r"\bigr)"))
    return enclosed("(", formula, ")")


def spell(
    value: Element,
    spellings: Spellings | None = None,
    step: str | None = None,
    expanded: bool = False,
) -> Formula:
    """Spell a number, polynomial or fraction in the form that ``shapes.shape`` gives it."""
    letters = {**ring_spellings(*names_of(value)), **(spellings or {})}
    return spell_shape(shape(value, step, expanded), letters)


def spell_shape(formula: Sum, spellings: Spellings) -> Formula:
    pieces: Formula = []
    for term in formula:
        pieces += _term(term, _sign(term.coefficient < 0, not pieces), spellings)
    return pieces or [plain("0")]


def _term(term: Term, sign: str, spellings: Spellings) -> Formula:
    """Spell a term as a product, as one fraction, or as a fraction times its long sums."""
    c = abs(term.coefficient)
    above = [(base, e) for base, e in term.factors if e > 0]
    below = [(base, -e) for base, e in term.factors if e < 0]
    if c.denominator() == 1 and not below:
        return enclosed(sign, _product(c, above, spellings))
    bottom = _product(c.denominator(), below, spellings, in_fraction=True)
    if len(below) + (c.denominator() != 1) > 1:
        bottom = enclosed(Math("(", ""), bottom, Math(")", ""))
    sums = [(base, e) for base, e in above if not isinstance(base, str)]
    names = [(base, e) for base, e in above if isinstance(base, str)]
    short = sum(length(base) for base, _ in sums) <= _LONGEST_NUMERATOR and not names
    if not sums or short or any(not isinstance(base, str) for base, _ in below):
        ratio = Ratio.of(sign, _product(c.numerator(), above, spellings, in_fraction=True), bottom)
        if below or len(names) < 2:
            return [ratio]
        # 3*a*y/2 is typeset as \frac{3}{2} a y, without a long bar over the 2.
        number = rf"\frac{{{c.numerator()}}}{{{c.denominator()}}}"
        return [Math(ratio.text, f"{sign}{number} {joined(_product(1, names, spellings)).latex}")]
    front, divisor = joined(_product(c.numerator(), names, spellings)), joined(bottom)
    before = Math(
        sign if front.text == "1" else f"{sign}{front.text}*",
        rf"{sign}\frac{{{front.latex}}}{{{divisor.latex}}} ",
    )
    return enclosed(before, _product(1, sums, spellings), Math(f"/{divisor.text}", ""))


def _product(
    number: Scalar,
    factors: Sequence[tuple[str | Sum, int]],
    spellings: Spellings,
    in_fraction: bool = False,
) -> Formula:
    parts = [[plain(str(number))]] if number != 1 or not factors else []
    for base, e in sorted(factors, key=lambda factor: not isinstance(factor[0], str)):
        if isinstance(base, str):
            parts.append([power(spellings[base], e)])
        elif in_fraction and (number, len(factors), e) == (1, 1, 1):  # LaTeX needs no brackets
            parts.append(enclosed(Math("(", ""), spell_shape(base, spellings), Math(")", "")))
        else:
            exponent = "" if e == 1 else Math(f"^{e}", f"^{{{e}}}")
            parts.append(enclosed("", bracketed(spell_shape(base, spellings)), exponent))
    return _multiplied(parts)


def _multiplied(parts: Sequence[Formula]) -> Formula:
    pieces: Formula = []
    for first, *rest in parts:
        if pieces:
            last = pieces.pop()
            # A name of several letters, such as "mass", gets a thin space on each side.
            word = r"\mathrm" in last.latex.rpartition(" ")[2] or first.latex.startswith(r"\mathrm")
            first = joined([last, Math("*", r"\, " if word else " "), first], "")
        pieces += [first, *rest]
    return pieces


def matrix_of(cells: Sequence[Sequence[Math]]) -> Math:
    """Spell a matrix. If its text is long, each row takes a line."""
    text = ", ".join(f"[{joined(row, ', ').text}]" for row in cells)
    if len(text) > _LONGEST_FLAT_MATRIX:
        widths = [max(len(cell.text) for cell in column) for column in zip(*cells)]
        rows = (", ".join(cell.text.rjust(k) for cell, k in zip(row, widths)) for row in cells)
        text = ",\n ".join(f"[{row}]" for row in rows)
    # On GitHub a \\ must end its line.
    tall = any(r"\frac" in cell.latex for row in cells for cell in row)
    latex = f" \\\\{ROW_GAP * tall}\n".join(joined(row, " & ").latex for row in cells)
    if len(cells[0]) > 10:  # pmatrix takes no more columns
        columns = "c" * len(cells[0])
        latex = rf"\left(\begin{{array}}{{{columns}}} {latex} \end{{array}}\right)"
        return Math(f"[{text}]", latex)
    return Math(f"[{text}]", rf"\begin{{pmatrix}} {latex} \end{{pmatrix}}")
