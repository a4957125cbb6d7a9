r"""
Any dialect, rewritten into one notation: ASCII such as ``x'' = -alpha*x^{3}``.

- ``documents``: markup and Unicode
- ``programs``: Mathematica, Maple, SymPy, MATLAB and others
- ``latex``: layout, matrices, dots and scripts
- ``leibniz``: d^2x/dt^2 in all its spellings

EXAMPLES::

    sage: from sage_polarization.reading.text.dialects import in_one_notation
    sage: text, style = in_one_notation(r"(D@@2)(x)(t) = -\[Alpha]*x(t)³  # a spring")
    sage: text.string.strip()
    "x''(t) = -alpha*x(t)^{3}"
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from ....support.errors import InputError
from ..calls import outside_calls, with_calls_apart
from ..rewriting import Match, Text
from ..tokens import MOST_TOKENS, TOO_MANY_TOKENS
from .documents import in_ascii, without_markup
from .latex import VARIANTS, with_plain_scripts, without_layout
from .leibniz import from_leibniz
from .programs import from_programs

MOST_CHARACTERS = 200_000

_PIECE = r"[A-Za-z]++|\d++|\S"  # a symbol such as x_{12} has several
_LATEX = r"\\[A-Za-z]{2}|[_^]\{"
_REMARK = (
    r"\#[^\n\r]*+|\(\*(?!\))(?s:.*?)(?:\*\)|(?P<unclosed>\Z))"
    r"|/\*[^*]*+\*/|(?<![^\n\r;])[ \t]*+//[^\n\r]*+"
)
# Outside LaTeX a % may also be a remainder or a percentage, so a comment needs more signs.
_PERCENT = r"(?<!\\)%[^\n\r]*+"
_PLAIN_PERCENT = r"(?:(?<![^\n\r;])[ \t]*+%|(?<=\s)%(?=%*+ ++(?:\w ++)?[^\W\d]{3}))[^\n\r]*+"
# What Python makes of \frac, \tau or \nu in a string that is not raw.
_SWALLOWED = re.compile(
    r"[\a\b]|\frac|\var|\t(?:au|heta|imes|frac|ext|ag)\b|\r(?:ho|ight)\b|\no(?:number|tag)"
    r"|\t(?:au|heta)_|\rho_|(?<=[-+*/=({ ])\nu(?![A-Za-z])(?!.*=)"
)


class Style(NamedTuple):
    """How a text is written, which says how its words are meant."""

    code: str  # the text without its comments
    typeset: bool  # LaTeX throughout, where each letter is a name
    mathematica: bool
    maple: bool


def in_one_notation(typed: str, functions: Collection[str] = ()) -> tuple[Text, Style]:
    if len(typed) > MOST_CHARACTERS:
        raise InputError(
            f"the text has {len(typed):,} characters, and the limit is {MOST_CHARACTERS:,}; "
            "give so large a system as an indexed family, or as Sage polynomials"
        )
    text = without_markup(with_calls_apart(Text.of(typed), functions))
    text = _without_comments(text, functions)
    if len(re.findall(_PIECE, text.string)) > 4 * MOST_TOKENS:  # spares the rewriting
        raise InputError(TOO_MANY_TOKENS)
    _refuse_lookalikes(text)
    style = _style(text.string)
    text = text.rewritten([(r"\r\n?", "\n"), (r"\n\s++", "\n"), (r"(?<!\\)[ \t]{2,}", "\t")])
    text = in_ascii(without_layout(from_programs(text)))
    text = text.replaced(r"[ \t]{3,}", lambda match: " \t" if "\t" in match[0] else "  ")
    return from_leibniz(with_plain_scripts(text)), style


def _without_comments(text: Text, functions: Collection[str]) -> Text:
    def blank(match: Match) -> str:
        if match["unclosed"] is not None:
            raise text.place(match.start()).error("this comment has no end; close it with *)")
        return " "

    latex = re.search(_LATEX, re.sub(r"[#%].*", "", outside_calls(text.string, functions)))
    return text.replaced(f"{_REMARK}|{_PERCENT if latex else _PLAIN_PERCENT}", blank)


def _style(code: str) -> Style:
    stars = "*" in re.sub(r"\w\*\}|\\\\\*|\\(?:tag|[hv]space)\*", "", code)
    mathematica = re.search(r"['′\]]\)?\[\w+\]|\w\[t\]|\bD\[[^,]{1,99},|\\\[[A-Z]\w+\]", code)
    return Style(
        code,
        typeset=bool(re.search(_LATEX, code)) and not stars,
        mathematica=bool(mathematica) and "==" in code or bool(mathematica and "[t]" in code),
        maple=bool(re.search(r"[dD]iff\([\w\[\]]{1,99}\(|\bD\(\w+\)\(|D@@", code)),
    )


def _refuse_lookalikes(text: Text) -> None:
    code = text.string
    if match := _SWALLOWED.search(code):
        raise text.place(match.start()).error(
            'Python has read a LaTeX command here as a control character; write r"..." for LaTeX'
        )
    for name, letters in VARIANTS.items():
        named = rf"\[{name.title()}]", rf"\[Curly{name.title()}]"
        for one, other in (tuple(letters), (f"\\{name}", f"\\var{name}"), named):
            if one in code and other in code:
                raise text.place(code.index(other)).error(
                    f"both forms of {name} occur, and would get the same name; rename one"
                )
