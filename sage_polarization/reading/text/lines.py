"""Where one equation ends and the next starts, when only a line end or wide space shows it."""

import re
from collections.abc import Collection, Sequence
from itertools import accumulate, pairwise

from .tokens import CLOSING, OPERATORS, SEPARATORS, Token, partners

_TITLES = r"[LH](cal)?|[UVE]|(?i:lag(rangian)?|ham(iltonian)?)"
_JOINING_WORDS = ("and", "with", "where")


def separated(given: Sequence[Token]) -> list[Token]:
    """Return the tokens with a separator between any two equations, and no line end inside one."""
    return _without_lone_and(_parted(_joined(given)))


def without_title(given: list[Token], variables: Collection[str]) -> list[Token]:
    """Drop the ``L =`` or ``H(q, p) =`` before an expression."""
    first = given[0]
    if first.kind == "name" and re.fullmatch(_TITLES, first.value) and first.value not in variables:
        sign = partners(given).get(1, 0) + 1
        if given[sign].kind == "=":
            return given[sign + 1 :]
    return given


def _without_lone_and(given: list[Token]) -> list[Token]:
    """Drop the "and" that follows a comma or opens a line."""
    kept = given[:1]
    for token, after in pairwise(given[1:]):
        lone = token.kind == "name" and token.value == "and" and kept[-1].kind in SEPARATORS
        if not lone or after.kind in ("=", "*", "/", "^", "end"):
            kept.append(token)
    return kept + given[1:][-1:]


def _joined(given: Sequence[Token]) -> list[Token]:
    """Drop the line ends inside an equation that goes on."""
    lines: list[list[Token]] = [[]]
    for token in given:
        lines[-1].append(token)
        if token.kind == "\n":
            lines.append([])
    result: list[Token] = []
    depth, complete = 0, False  # complete: the equation so far has its = sign
    for line in (line for line in lines if line[0].kind != "\n"):
        kinds = [token.kind for token in line]
        depths = list(accumulate((kind in CLOSING) - (kind in CLOSING.values()) for kind in kinds))
        another = complete and "=" in kinds and min(depths[: kinds.index("=") + 1]) >= 0
        if result and (
            kinds[0] == "="
            or (depth > 0 and not another)
            or (kinds[0] in OPERATORS and not another and result[-2].kind not in SEPARATORS)
            or (kinds[0] in OPERATORS and "=" not in kinds)
            or (result[-2].kind in OPERATORS and (not another or result[-2].value == ":="))
        ):
            result.pop()
            line[0] = line[0]._replace(space=line[0].space or " ")
        else:
            complete = False
        complete |= "=" in kinds
        depth += depths[-1]
        result += line
    return result


def _parted(given: Sequence[Token]) -> list[Token]:
    """Between two = signs, take the word "and", or else the last wide space, for a semicolon."""
    result: list[Token] = []
    complete, word, gap = False, 0, 0
    for token in given:
        last = result[-1] if result else token._replace(kind=";")
        if token.kind in SEPARATORS:
            complete, word, gap = False, 0, 0
        elif token.kind == "=":
            if word and complete:
                result[word] = result[word]._replace(kind=";")
            elif gap and complete:
                result.insert(gap, result[gap]._replace(kind=";"))
            complete, word, gap = True, 0, 0
        elif token.kind not in OPERATORS and last.kind not in OPERATORS:
            if last.kind == "name" and last.value in _JOINING_WORDS and len(result) > 1:
                word = len(result) - 1 if result[-2].kind not in OPERATORS else 0
            elif token.space == "\t" and token.kind not in CLOSING.values() and complete:
                gap = len(result)
        result.append(token)
    return result
