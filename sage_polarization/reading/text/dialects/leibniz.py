r"""
Leibniz's derivatives as ``diff(x, t, 2)``, or as the operator ``\diff{t,2}`` before an operand.

EXAMPLES::

    sage: from sage_polarization.reading.text.dialects.leibniz import from_leibniz
    sage: from sage_polarization.reading.text.rewriting import Text
    sage: from_leibniz(Text.of("d^2x/dt^2")).string
    ' diff(x, t, 2)'
"""

import re
from functools import partial

from ..rewriting import Match, Text, nested
from ..vocabulary import BLANK, LETTER, NAME, START
from .latex import INSIDE_BRACES

_ = BLANK
_D = rf"(?:d|\{{{_}d{_}\}}|\\partial\ )"
_ORDER = rf"(?:{_}(?:\^|\*\*)?{_}(?:[0-9]++|\{{{_}[0-9]++{_}\}}))?"
_TOP = rf"{_D}(?P<order>{_ORDER}){_}"
_BOTTOM = rf"{_D}{_}(?P<time>{LETTER}|\{{{LETTER}\}}|tau|xi|eta|theta|phi)(?P<again>{_ORDER})"
_BAR = rf"{_}/{_}{_BOTTOM}(?![A-Za-z])"
_UNDER = rf"{_}\{{{_}(?P<brace>\{{)?{_}{_BOTTOM}{_}(?(brace)\}}{_})\}}"
_MACRO = r"\\(?:dv|odv?)\ (?P<order>(?:\[[0-9]\])?)"
_INSIDE = nested(r"\(", r"\)")
_OPERAND = rf"{NAME}['@]*+(?:\[[\w +-]{{1,20}}\])?(?:\(\w+\))?|\[{NAME}\]|\({_INSIDE}\)"

_SPELLINGS = [
    rf"\\frac{_}\{{{_}{_TOP}\}}{_UNDER}",
    rf"\\frac{_}\{{{_}{_TOP}(?P<body>{INSIDE_BRACES})\}}{_UNDER}",
    rf"\\frac{_}\{{{_}\{{{_}{_TOP}(?P<body>{INSIDE_BRACES})\}}{_}\}}{_UNDER}",
    rf"{START}{_TOP}(?P<body>{_OPERAND}){_BAR}",
    rf"\({_}{_TOP}{_BAR}{_}\)(?={_}[A-Za-z\\(\[{{])",
    rf"{START}{_TOP}{_BAR}(?={_}[A-Za-z\\(\[{{])",
    rf"\\partial\ {_}_{_}(?P<time>{LETTER}|\{{{LETTER}\}})(?P<order>(?:\^\{{?[0-9]\}}?)?)",
    rf"{_MACRO}\{{(?P<body>{INSIDE_BRACES})\}}\{{(?P<time>{LETTER})\}}",
]


def from_leibniz(text: Text) -> Text:
    # Sage prints the second derivative with (\partial t)^2 below the bar.
    text = text.replaced(rf"\((?P<time>\\partial\ {_}{LETTER}){_}\)(?=\^)", "<time>")
    for pattern in _SPELLINGS * 2:  # twice, for a derivative inside another
        if re.search(r"/|\\(?:frac|partial|dv|od)", text.string):
            text = text.replaced(pattern, partial(_derivative, text))
    return text


def _derivative(text: Text, match: Match) -> str:
    groups = match.groupdict()
    order, again = (
        re.sub(r"\D", "", groups.get(key, groups["order"])) or "1" for key in ("order", "again")
    )
    if order.lstrip("0") != again.lstrip("0"):
        raise text.place(match.start()).error(
            "the orders above and below the bar of this derivative differ"
        )
    time = re.sub(r"[\\{}\s]", "", match["time"])
    return f" diff(<body>, {time}, {order})" if "body" in groups else rf" \diff{{{time},{order}}}"
