"""Rules of doubt about what is copied along with an equation: labels, data and definitions."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ..tokens import NAMED, OPERATORS
from ..vocabulary import is_letter
from .passage import Doubt, Passage, read_as, refusal, warning

_NUMBER = r"\*+|(?:Eq\.? ?)?(?:[A-Z]{0,3}[.-]?\d+|[A-Z]{1,3})(?:[.-]\d+)*\.?[a-z]?'?"
_WORDS = r"[A-Za-z]+(?: [A-Za-z]+)*|[A-Za-z]{3,}(?:[ -]+[A-Za-z]{2,}| \d+)+"
_IF_A_LABEL = "remove it if it is a label"
_HAMILTONIAN = "hamiltonian=, with coordinates= and momenta="
_DEFINED = {
    "L": ("a Lagrangian", "lagrangian="),
    "H": ("a Hamiltonian", _HAMILTONIAN),
    "E": ("an energy", _HAMILTONIAN),
    **dict.fromkeys("UV", ("a potential", "potential=, with order=")),
}


def definitions(passage: Passage) -> Iterator[Doubt]:
    """H(q, p) = ... and L = ... are not equations of motion."""
    given = passage.tokens
    letter = given[0].value.removesuffix("cal") if given[0].kind == "name" else ""
    if letter not in _DEFINED or given[0].value not in passage.parameters:
        return
    squared = any(a.kind == "derivative" and b.kind == "^" for a, b in pairwise(given))
    squared &= passage.highest_order == 1
    if given[passage.partner.get(1, 0) + 1].kind == "=" and (squared or not passage.derivatives):
        kind, option = _DEFINED[letter]
        yield refusal(given[0], f"this is {kind}, not an equation; give it as {option}")


def initial_values(passage: Passage) -> Iterator[Doubt]:
    given = passage.tokens
    for k, token in enumerate(given):
        if token.kind not in NAMED or (k and given[k - 1].kind in OPERATORS):
            continue
        name, following = token.value, [t.kind for t in given[k + 1 : k + 5]]
        if following in (["(", "number", ")", "="], ["[", "number", "]", "="]):
            found = name in passage.variables
        else:  # x[0] has become x_0
            front, _, time = name.rpartition("_")
            found = time.isdigit() and front in passage.variables and following[0] == "="
            found = found and "[" in token.place.ahead(len(name) + 3)
        if found:
            yield refusal(
                token,
                "this is an initial value, and a scheme needs none; leave it out, and give it to "
                "integrate() or orbit()",
            )


def labels(passage: Passage) -> Iterator[Doubt]:
    """A (2.1) or (Duffing) at either end of an equation is its label rather than a factor."""
    given = passage.tokens
    for start, end in sorted(passage.partner.items()):
        first, last = passage.starts_equation(start), passage.ends_equation(end)
        if (first and not passage.has_equations) or passage.is_of_a_call(start):
            continue
        if not (first or last) or not start < end <= start + 12 or given[start].kind == "{":
            continue
        text = passage.spelt(start, end + 1)
        if not _could_be_a_label(passage, start, end, text[1:-1].strip()):
            continue
        number = re.fullmatch(r"[\d.*]+", text[1:-1])
        trailing = last and not first and given[start - 1].kind not in (*OPERATORS, "operator")
        trailing = trailing and bool(given[start].space or re.search(r"\.|^.\d+[a-h].$", text))
        if (first and last) or (trailing and (number or re.search(r"\D\.|\..*\.", text))):
            yield refusal(given[start], f"{text} reads as the number of an equation; remove it")
        elif trailing or (first and given[end + 1].space and given[end + 1].kind not in OPERATORS):
            product = "*" + text if trailing else text + "*"
            yield read_as(given[start], "a factor", _IF_A_LABEL, f"write {product}", text)


def _could_be_a_label(passage: Passage, start: int, end: int, content: str) -> bool:
    names = {token.value for token in passage.tokens[start:end] if token.kind == "name"}
    if names and names <= passage.declared:
        return False
    if passage.count_variables(start, end):  # the (1b) of an equation for b
        return bool(re.fullmatch(r"(1|\d+\.\d+)[a-h]", content)) and passage.ends_equation(end)
    return bool(re.fullmatch(f"{_NUMBER}|{_WORDS}", content))


def numbered_lines(passage: Passage) -> Iterator[Doubt]:
    """A "2." that opens a line may number the item of a list, unless the text is Mathematica's."""
    for k, (token, after) in enumerate(pairwise(passage.tokens)):
        numbered = token.kind == "number" and token.spelling.endswith(".") and token.value != 1
        apart = after.space and after.kind not in OPERATORS and not passage.style.mathematica
        if numbered and apart and passage.starts_equation(k):
            yield read_as(token, "a factor", _IF_A_LABEL, f"write {token.value}*", token.spelling)


def bullets(passage: Passage) -> Iterator[Doubt]:
    """A list in Markdown opens each line with a dash and a space."""
    given = passage.tokens
    lines = [k for k in range(len(given) - 1) if k == 0 or given[k - 1].kind == "\n"]
    lines = [k for k in lines if given[k].kind != "\n"]
    dashed = [given[k].kind == "-" and given[k + 1].space for k in lines]
    if passage.has_equations and len(lines) > 1 and all(dashed):
        yield warning(
            given[lines[0]],
            "the dash before each equation was read as a minus; remove it if it is a bullet, and "
            "otherwise remove the space after it",
        )


def remarks(passage: Passage) -> Iterator[Doubt]:
    """A long or double dash, with a word after it, is no minus."""
    for k, token in passage.undeclared:
        dashed = k > 1 and passage.tokens[k - 1].typed(("—", "–"))
        dashed |= k > 2 and [t.kind for t in passage.tokens[k - 2 : k]] == ["-", "-"]
        word = token.value.isalpha() and len(token.value) > 3 and not is_letter(token.value)
        if dashed and word and passage.ends_equation(k):
            yield read_as(token, "a term", "remove it if it is a remark")
