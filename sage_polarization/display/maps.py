"""A map, expanded or compact, as blocks of a document."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from ..algebra.rings import point_names, points_of
from ..algebra.shapes import Sum, Term, length, shape
from ..algebra.types import Polynomial, RationalFunction
from ..ode.equation import Equation
from ..polarization.compact_step import Average, CompactStep, free_letter
from .blocks import Block, Equations, Paragraph, in_pairs
from .equations import listed, spell_monomial, spellings_of
from .letters import POL, Math, Spellings, at_point, plain, symbol
from .line_breaks import COLUMNS, LINE, typeset_width
from .notation import Formula, column_of, joined, matrix_of, product, spell, spelt, wrapped

MOST_PRINTED_TERMS, MOST_EXPANDED_TERMS = 3000, 400
_MOST_SOLVED_TERMS, _MOST_DEFINED_TERMS = 2000, 40
_LONGEST_REPEATED = 40  # a denominator that several rows share gets a name if it is longer
_MOST_MATRIX_ROWS = 8
_ALWAYS_SOLVED = 160  # formulas this short are never left as a matrix

Row = tuple[Math, Formula]


def map_title(ode: Equation, direction: int) -> list[str | Math]:
    kind = "Birational map" if direction > 0 else "Inverse birational map"
    names = listed([spellings_of(ode)[name] for name in ode.variables])
    return [f"{kind} of the polarization scheme of span {ode.span} in ", *names]


def _letter(ode: Equation, letters: str) -> str:
    return free_letter(letters, (*ode.variables, *ode.parameters, ode.step_name))


def _named_denominator(shapes: Sequence[Sum], name: str) -> tuple[list[Sum], list[Sum]]:
    """Put a name for a long denominator that several fractions share, and return it too."""
    factors = (factor for formula in shapes for term in formula for factor in term.factors)
    counts = Counter(base for base, e in factors if e < 0 and not isinstance(base, str))
    shared = [base for base, k in counts.items() if k > 1 and length(base) > _LONGEST_REPEATED]
    if not shared:
        return list(shapes), []
    longest = max(shared, key=length)

    def renamed(term: Term) -> Term:
        return Term(term[0], tuple((name if b == longest else b, e) for b, e in term.factors))

    return [tuple(map(renamed, formula)) for formula in shapes], [longest]


def fraction_rows(
    ode: Equation, lefts: Sequence[Math], values: Sequence[RationalFunction], spellings: Spellings
) -> tuple[list[Row], list[Row]]:
    """Return the rows of some fractions, and that of their denominator if it has a name."""
    Q = symbol(_letter(ode, "QWZ"))
    shapes, named = _named_denominator([shape(F, ode.step_name) for F in values], Q.text)
    spellings = {**spellings, Q.text: Q}
    rows = [(left, spelt(formula, spellings)) for left, formula in zip(lefts, shapes)]
    return rows, [(Q, spelt(formula, spellings)) for formula in named]


def _where(rows: Sequence[Row]) -> list[Block]:
    return [Paragraph("where"), Equations(rows)] if rows else []


def expanded_blocks(ode: Equation, components: Sequence[RationalFunction]) -> list[Block]:
    spellings = spellings_of(ode)
    lefts = [spellings[name] for name in point_names(ode.variables, ode.span)]
    rows, named = fraction_rows(ode, lefts, components, spellings)
    return [Equations(rows, Math("|-->", r"\mapsto")), *_where(named)]


def _new_coordinates(ode: Equation, direction: int) -> list[Math]:
    spellings = spellings_of(ode)
    if direction > 0:
        return [spellings[f"{name}_{ode.span}"] for name in ode.variables]
    return [at_point(spellings[name], -1) for name in ode.variables]


def new_point_blocks(ode: Equation, point: Sequence[RationalFunction]) -> list[Block]:
    """Show x_n, expanded in the points."""
    rows, named = fraction_rows(ode, _new_coordinates(ode, 1), point, spellings_of(ode))
    return [Equations(rows), *_where(named)]


def ink(blocks: Sequence[Block]) -> int:
    """Count what the formulas take, to choose between two ways to show one thing."""
    rows = [row for block in blocks if isinstance(block, Equations) for row in block.rows]
    text = "".join(joined([left, *formula]).text for left, formula in rows)
    return len(text.replace("epsilon", "e").replace(" ", ""))


def compact_blocks(
    step: CompactStep,
    new_point: Callable[[], Sequence[RationalFunction]],
    definitions: Callable[[], Mapping[str, Polynomial]] | None,
) -> list[Block]:
    """Show the solution or the linear system, whichever is shorter, and what the symbols are."""
    ode, spellings = step.equation.ode, _compact_spellings(step)
    new, x = _new_coordinates(ode, step.direction), points_of(step.points.ring, step.d, step.n)
    symbols, words = _average_rows(step, spellings, definitions)
    for k, (i, name) in enumerate(step.extrapolations.items()):
        value = step.extrapolated(x, i)
        symbols.insert(k, (spellings[name], spell(value, spellings, expanded=True)))
    system = _system_blocks(step, new, spellings, symbols)
    if step.d == 1 or step.terms_of_solution() <= _MOST_SOLVED_TERMS:
        rows, denominator = fraction_rows(ode, new, new_point(), spellings)
        solved = [Equations(rows), *_where(denominator + symbols)]
        if step.d == 1 or ink(solved) <= max(ink(system), _ALWAYS_SOLVED):
            return solved + words
    return system + words


def _compact_spellings(step: CompactStep) -> dict[str, Math]:
    ode = step.equation.ode
    spellings = {**spellings_of(ode), **{name: symbol(name) for name in step.averages.values()}}
    for i, name in step.extrapolations.items():
        stem, underscore, index = spellings[ode.variables[i]].latex.partition("_")
        spellings[name] = Math(name, rf"\hat{{{stem}}}{underscore}{index}")
    return spellings


def _system_blocks(
    step: CompactStep, new: Sequence[Math], spellings: Spellings, symbols: list[Row]
) -> list[Block]:
    """Show the new point as B^-1 r, with whole matrices where they fit on a line."""
    ode, d = step.equation.ode, step.d
    entries = {place: spell(F, spellings, ode.step_name) for place, F in step.entries.items()}
    B, r = symbol(_letter(ode, "BAM")), symbol(_letter(ode, "rbv"))
    apart = [(symbol(f"{B.text}_{i + 1}_{j + 1}"), F) for (i, j), F in entries.items() if j < d]
    if len(apart) < d * d:
        apart.append((symbol(f"{B.text}_i_j"), [Math("0 otherwise", r"0 \text{ otherwise}")]))
    apart += [(symbol(f"{r.text}_{i + 1}"), entries[i, d]) for i in range(d)]
    shown = joined(new if d <= 4 else [new[0], Math("...", r"\dots"), new[-1]], ", ")
    left = Math(f"({shown.text})", f"({shown.latex})^{{T}}")
    in_text = typeset = apart
    if d <= _MOST_MATRIX_ROWS:
        zero = [plain("0")]
        cells = [[joined(entries.get((i, j), zero)) for j in range(d + 1)] for i in range(d)]
        whole = [matrix_of([row[:d] for row in cells]), column_of([row[d] for row in cells])]
        together = [(B, whole[:1]), (r, whole[1:])]
        if max(map(len, whole[0].text.splitlines())) <= COLUMNS - len(left.text) - 5:
            listed_r = [plain(f"{row[d].text},") for row in cells[:-1]] + [cells[-1][d]]
            in_text = [together[0], (r, wrapped(plain("("), listed_r, plain(")")))]
        if all(typeset_width(part.latex) < LINE - typeset_width(left.latex) for part in whole):
            typeset = together
    solution = left, [product([joined([B, Math("^-1", "^{-1}")], ""), r])]
    paired = [solution, *in_pairs(typeset).typeset, *in_pairs(symbols).typeset]
    return [Equations([solution, *in_text, *symbols], typeset=paired)]


def pol_of(count: int, argument: Math) -> Math:
    return Math(f"pol_{count}({argument.text})", f"{POL}_{{{count}}}({argument.latex})")


def _average_rows(
    step: CompactStep,
    spellings: Spellings,
    definitions: Callable[[], Mapping[str, Polynomial]] | None,
) -> tuple[list[Row], list[Block]]:
    """Write the averages out if they are short, and else say what they are."""
    ode = step.equation.ode

    def named(average: Average) -> Math:
        return pol_of(average.points, spell_monomial(average.monomial, ode.variables, spellings))

    if definitions and sum(map(step.terms_of, step.averages)) <= _MOST_DEFINED_TERMS:
        values = definitions()
        return [
            (spellings[name], [named(a), plain("="), *spell(values[name], spellings)])
            for a, name in step.averages.items()
        ], []
    if not step.by_exponents:
        end = "first" if step.direction > 0 else "last"
        pol = Math("pol_k", f"{POL}_{{k}}")
        rows = [(spellings[name], [named(a)]) for a, name in step.averages.items()]
        return rows, [Paragraph(["Here ", pol, f" is taken at the {end} k known points."])]
    if not (step.averages and definitions):
        return [], []
    taken = [*ode.variables, *ode.parameters, ode.step_name]
    indices: list[str] = []
    for _ in ode.variables:
        indices.append(free_letter("ijklmn", taken + indices))
    powers = [
        Math(f"{spellings[name].text}^{k}", f"{spellings[name].latex}^{{{k}}}")
        for name, k in zip(ode.variables, indices)
    ]
    rule = symbol("_".join([step.letter, *indices])), [pol_of(step.n, product(powers))]
    return [rule], [Paragraph(f"The polarizations are taken at the {step.n} known points.")]
