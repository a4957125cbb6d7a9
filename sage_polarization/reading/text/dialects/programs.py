r"""
What Mathematica, Maple, SymPy, MATLAB, Maxima, Julia and Modelica spell in their own way.

Their lists, ``x[t]`` and calls such as ``D[x[t], t]`` are part of the one notation already.
"""

import re

from ..rewriting import Match, Rule, Text, nested
from ..vocabulary import LETTERS

_NAME = r"(?<![\w\\])[^\W\d_]\w{0,100}+(?:\[[^][()]{1,40}\])?"
_ROUND, _SQUARE = nested(r"\(", r"\)"), nested(r"\[", r"\]")
_ARGUMENT = rf"(?>(?:[^][(),]++|\({_ROUND}\)|\[{_SQUARE}\])+)"
_LIMITS = r"(?:(?P<first>[\w +-]{1,30}),)?(?P<last>[\w +-]{1,30})"
_INTERVAL = r"(?P<first>[\w +-]{1,30})\.\.(?P<last>[\w +-]{1,30})"
_SIGNS = {"Equal": "==", "LongEqual": "==", "Times": "*", "InvisibleSpace": "", "Prime": "'"}
_SIGNS |= {"DoublePrime": "''", "IndentingNewLine": "\n", "ImaginaryI": "I", "ExponentialE": "E"}


def _named_character(match: Match) -> str:
    name = match["name"]
    if name in _SIGNS:
        return _SIGNS[name]
    letter = re.sub("^(Curly|Script)?(Capital)?", "", name)
    letter = letter if "Capital" in name else letter.lower()
    return letter if letter in LETTERS or len(letter) == 1 else f"\\{name} "


def _primes(match: Match) -> str:
    return "<name>" + "'" * int(match["order"])


def _repeated(match: Match) -> str:
    return "<name>" + "'" * match["operators"].count("D")


def _by_first_argument(match: Match) -> str:
    return "<name>" + "'" * match["operators"].count("1")


def _sum(match: Match) -> str:
    return rf"(\sum_{{<index>={match['first'] or 1}}}^{{<last>}} (<body>))"


_MATHEMATICA: list[Rule] = [
    (r"\\\[(?P<name>[A-Z][A-Za-z]+)\]", _named_character),
    (r"\b(?:In|Out)\[\d+\](?://\w+)?\s*+:?=", ""),
    (r"Subscript\[(?P<name>\w+),\s*+(?P<index>[\w ,+*-]{1,40})\]", "<name>_{<index>}"),
    (r"Derivative\[(?P<order>\d{1,3})\]\[(?P<name>[^][]{1,99}(?:\[[^][]{1,40}\])?)\]", _primes),
    (r"(?<![\w.])(?P<number>\d{1,99}\.\d*+)`[\d.]*+", "<number>"),  # a mark of precision
    (r"(?<=[\d.])\*\^(?=-?\d)", "e"),
    (r"(?<=\})\s?\.\s?(?=\(*\{)|(?<=\}\))\s?\.\s?(?=\(*\{)", "*"),
    (r"(?<=\w)(?P<time>\[t\]|\(t\))(?P<primes>'++)", "<primes><time>"),
    (r"\b(?:Table|Thread)(?=\[)", ""),
    *[(rf"\bSum\[(?P<body>{_ARGUMENT}),\s*+\{{(?P<index>\w),{_LIMITS}\}}\s*+\]", _sum)] * 2,
]
_MAPLE: list[Rule] = [
    (r"(?m)^[ \t]*+(?:>{1,3}|sage:)", ""),
    (r"\b(?:restart|with\(\w+\))\s*+[:;]", ""),
    (r"`\$`\((?P<time>\w+),\s*+(?P<order>\d+)\)", "<time>, <order>"),
    (r",\s*+(?P<time>[^\W\d]\w*+)\s*+\$\s*+(?P<order>\d+)(?=\s*+[])])", ", <time>, <order>"),
    (r"`@@`\(D,\s*+(?P<order>\d+)\)", "(D@@<order>)"),
    (rf"\(D\s*+@@\s*+(?P<order>\d{{1,3}})\)\((?P<name>{_NAME})\)", _primes),
    (rf"(?P<operators>\bD\(D\(D\()(?P<name>{_NAME})\)\)\)(?=\)?\(\w+\))", _repeated),
    (rf"(?P<operators>\bD\(D\()(?P<name>{_NAME})\)\)(?=\)?\(\w+\))", _repeated),
    (rf"(?P<operators>\bD\()(?P<name>{_NAME})\)(?=\)?\(\w+\))", _repeated),
    (rf"\bD\[(?P<operators>1(?:, ?1){{0,99}})\]\((?P<name>{_NAME})\)", _by_first_argument),
    (r"(?<=[^\W_])__(?=[^\W_])", "_"),
    (r"\bseq(?=\()", ""),
    *[(rf"\b(?:add|sum)\((?P<body>{_ARGUMENT}),\s*+(?P<index>\w) ?={_INTERVAL}\)", _sum)] * 2,
]
_SYMPY_AND_MATLAB: list[Rule] = [
    (r"\b(?:sympy|sym|sp|smp)\.(?=[A-Za-z]{2,}\()", ""),
    (rf"(?P<name>{_NAME}(?:\(\w+\))?)\.diff\((?!\))", "diff(<name>, "),
    (r"\bMatrix(?=\(\[)", ""),
    (r"(?<!\\right)\.(?=[*/^])", ""),
]
_OTHERS: list[Rule] = [
    (r"(?m)^[ \t]*+syms [\w (),]++", ""),
    (r"(?<=\s)\\\n(?![^\n]*=)", " "),  # Python continues a line so
    (r"\(%[io]\d+\)|(?<![\w)'])'(?=diff\()", ""),
    (rf"\bder\((?P<name>{_NAME})\)", "<name>'"),
]
# ModelingToolkit writes D(x) ~ y. Elsewhere ~ is a space, and D(x) may be a function.
_JULIA: list[Rule] = [
    (rf"(?P<operators>\bD\(D\()(?P<name>{_NAME})\)\)", _repeated),
    (rf"(?P<operators>\bD\()(?P<name>{_NAME})\)", _repeated),
    ("~", "="),
]
# Mathematica and Maple print a derivative as (x')(t).
_BRACKETED: Rule = (rf"\((?P<name>{_NAME})\^?(?P<primes>['′]+)\)(?=[\[(]\w+[])])", "<name><primes>")


def from_programs(text: Text) -> Text:
    if "==" in text.string and "\\begin" not in text.string:
        text = text.replaced("&&", ";")
    if re.search(rf"\bD\({_NAME}\)\)? *+~", text.string):
        text = text.rewritten(_JULIA)
    if re.search(r"(?m)^\s{0,40}d\w{1,40}\(1\) *+=", text.string):  # MATLAB's dydt(1) = y(2)
        text = text.replaced(r"(?<=[A-Za-z])\((?P<index>\d++)\)", "[<index>]")
    return text.rewritten([*_MATHEMATICA, *_MAPLE, *_SYMPY_AND_MATLAB, *_OTHERS, _BRACKETED])
