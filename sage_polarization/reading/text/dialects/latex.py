r"""
LaTeX without its layout. What is left is ``\frac``, letters, scripts, dots and brackets.

Wide space becomes a tab, which may part two equations, and a matrix becomes a list of rows.
"""

import re
from collections.abc import Iterator

from ..rewriting import Edit, Match, Piece, Rule, Text, nested
from ..vocabulary import BLANK, LETTER, NAME, ORDINARY, START, SUBSCRIPTS

VARIANTS = {"epsilon": "εϵ", "theta": "θϑ", "phi": "φϕ", "rho": "ρϱ", "sigma": "σς"}

_ = BLANK
INSIDE_BRACES = nested("{", "}")
_GROUP = rf"\s*+\{{{INSIDE_BRACES}\}}"
_END = r"(?![A-Za-z])"
_ROW_END = r"\\\\\*?(?:\[[-\d.\ ]+(?:[a-z]{2}|\\[a-z]+)\])?|\\cr(?![A-Za-z])"
_UPRIGHT = r"\\(?:mathrm|mathit|mathsf|operatorname)"
_PROSE = r"\\(?:text|textrm|textit|textnormal|mbox|hbox)"
_CLAUSE = r"(?:periodic|cyclic|fixed|for|and|with|where|mod|indices)\b"
_SIZES = [size + side for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")]
_COMMANDS = {
    **dict.fromkeys(("cdot", "ast"), "*"),
    **dict.fromkeys(("dfrac", "tfrac", "cfrac", "nicefrac"), "\\frac "),
    **dict.fromkeys(("left", "right", *_SIZES, "nonumber", "notag", "limits", "boxed"), " "),
    **dict.fromkeys(("displaystyle", "textstyle", "scriptstyle", "mathop", "eqalign"), " "),
    **dict.fromkeys(("thinspace", "enspace", "medspace", "thickspace", "mathstrut", "cases"), " "),
    **dict.fromkeys(("quad", "qquad", "hfill"), "\t"),
    **dict.fromkeys(("be", "ee", "beq", "eeq", "bea", "eea", "newline"), "\n"),
    **dict.fromkeys(("dots", "ldots", "cdots", "vdots", "dotsc", "dotsb"), "..."),
    **dict.fromkeys(("le", "leq", "leqslant"), "\\le "),
    **dict.fromkeys(("mod", "bmod", "pmod"), " mod "),
    **dict.fromkeys(("dd", "ud", "rd"), " d"),
    **{f"var{name}": f"\\{name} " for name in VARIANTS},
    **{"lbrack": "[", "rbrack": "]", "lbrace": "{", "rbrace": "}"},
    **{"prime": "'", "div": "/", "equiv": "="},
}


def _command(match: Match) -> str:
    return _COMMANDS.get(match["name"], match[0] + " ")


def _primes(match: Match) -> str:
    primes = "'" * len(re.findall(r"prime|'|′", match[0]))
    return primes + ("^{<power>}" if match.groupdict().get("power") else "")


def _upright(match: Match) -> str:
    """Part a word from its neighbours, but not the d of a derivative from its variable."""
    word = match["word"]
    return word if len(word) == 1 or word[0] == "d" else f" {word} "


def _decorated(match: Match) -> str:
    letter = re.sub(r"[\\{}\s]", "", match["letter"])
    return rf"\mathit{{{letter}{'tilde' if match['kind'] == 'tilde' else 'cal'}}}"


_LAYOUT: list[Rule] = [
    (rf"\\(?:label|tag\*?|[hv]space\*?|[hv]?phantom|color|textcolor){_GROUP}", " "),
    (r"\\eqno\s*+(?:\([^()]*\)|\{[^{}]*\})|\\[hm]?(?:kern|skip)\s*+-?[\d.]+\s*+[a-z]{2}", " "),
    (rf"\\(?:under|over)brace(?P<body>{_GROUP})(?:\s*+[_^]{_GROUP})?", "<body>"),
    (r"\\left\s*+\\(?:\{|lbrace)(?=[\s{]*+\\begin)", " "),
    (r"(?P<kept>\\end\s*+\{\w+\*?\}[\s}]*+)\\right\s*+\\\}", "<kept>"),
    (r"\\(?:left|right|[bB]igg?[lr]?)\s*+\.", " "),
]
_SPELLING: list[Rule] = [
    (rf"\\begin\s*+\{{(?:array|alignat\*?|alignedat)\}}(?:\[\w?\])?{_GROUP}", "\t"),
    (r"\\(?:begin|end)\s*+\{[^{}]*+\}", "\t"),
    (_ROW_END, "\n"),
    (r"\\[,;:!>\ ()]|(?<!\\)~", " "),
    (r"\\[][]|[&$]", "\t"),
    (r"\\(?P<brace>[{}])", "<brace>"),
    (r"\^\s*+\{(?:\s*+(?:\\prime|['′])){1,99}\s*+(?P<power>\d+)?\s*+\}|\^\s*+\\prime", _primes),
    (r"\{\s*+\\(?:rm|it)\s++(?P<word>[A-Za-z ]{1,60}?)\s*+\}", r"\mathrm{<word>}"),
    (
        rf"(?:{_PROSE}|{_UPRIGHT})\s*+\{{(?P<words>[\s,.;(]*+(?:{_CLAUSE}[^{{}}]*+)?)\}}",
        " <words> ",
    ),
    (
        r"\\(?:wide)?(?P<kind>tilde)\s*+(?P<letter>\{\s*+\\?[A-Za-z]+\s*+\}|\\[A-Za-z]+|[A-Za-z])",
        _decorated,
    ),
    (r"\\(?P<kind>mathcal|mathscr)\s*+(?P<letter>\{[A-NP-Z]\}|[A-NP-Z])", _decorated),
    (r"\\mathcal\s*+(?:\{O\}|O)|\{\\cal O\}", " O"),
    (rf"_\s*+(?:{_UPRIGHT}|{_PROSE})\s*+\{{\s*+(?P<word>\w+)\s*+\}}", "_{<word>}"),
    (rf"(?<=_\{{)\s*+{_PROSE}\s*+\{{\s*+(?P<word>\w+)\s*+\}}", "<word>"),
    (rf"(?:{_UPRIGHT}|{_PROSE}(?=\s*+\{{d\}}))\s*+\{{\s*+(?P<word>[A-Za-z]+\d*)\s*+\}}", _upright),
    (rf"{_PROSE}\s*+\{{(?P<word>{'|'.join(sorted(ORDINARY))})\}}", _upright),
    (r"\\(?:mathrm|rm)\s++(?=d)", ""),
    (rf"(?P<dots>\\d{{1,4}}ot)(?P<letter>[A-Za-rt-z]){_END}", "<dots> <letter>"),
    (r"\\(?P<name>[A-Za-z]+)", _command),
]


def without_layout(text: Text) -> Text:
    text = text.rewritten(_LAYOUT)
    text = text.edited(_matrices(text))
    if "\\begin" in text.string:
        text = text.edited(_soft_line_ends(text))
    text = text.edited(sorted(_overs(text), key=lambda edit: edit[:2]))
    return text.rewritten(_SPELLING)


def _matrices(text: Text) -> Iterator[Edit]:
    pattern = (
        rf"\\begin\s*+\{{(?:[pbB]?matrix|smallmatrix|array\}}\s*+\{{{INSIDE_BRACES})\}}"
        r"(?P<body>(?>(?:[^\\=]++|\\(?!begin|end)[^=])*))\\end\s*+\{\w+\}"
    )
    for match in re.finditer(pattern, text.string):
        start, end = match.span("body")
        pieces: list[Piece] = ["[["]
        for mark in re.compile(rf"(?:{_ROW_END})\s*+|&").finditer(text.string, start, end):
            between = "," if mark[0] == "&" else "" if mark.end() == end else "],["
            pieces += [(start, mark.start()), between + " "]
            start = mark.end()
        yield *match.span(), [*pieces, (start, end), "]]"]


def _soft_line_ends(text: Text) -> Iterator[Edit]:
    """TeX takes the end of a line for a space. So do we, after the only = sign of a row."""
    for row in re.finditer(r"(?>(?:[^\\]++|\\(?!\\|begin|end)[^\\])+)", text.string):
        if row[0].count("=") == 1:
            side = range(row.start() + row[0].index("="), row.start() + len(row[0].rstrip()))
            yield from ((k, k + 1, [" "]) for k in side if text.string[k] == "\n")


def _overs(text: Text) -> Iterator[Edit]:
    r"""Turn ``{a \over b}`` into ``{\frac{a}{b}}``."""
    groups: list[list[tuple[int, int]]] = []
    for match in re.finditer(rf"\\over{_END}|\\.|[{{}}]", text.string):
        if match[0] == "{":
            groups.append([match.span()])
        elif match[0] == "\\over" and groups:
            groups[-1].append(match.span())
        elif match[0] == "}" and groups and len(marks := groups.pop()) == 2:
            yield *marks[0], ["{\\frac{"]
            yield *marks[1], ["}{"]
            yield *match.span(), ["}}"]


def _dots(match: Match) -> str:
    return " <body> " + "@" * len(match["order"])


def _roman(match: Match) -> str:
    order = {"iv": 4, "v": 5, "vi": 6}[match[0].strip("^{}()").lower()]
    return f"^{{({order})}}"


_ONE = rf"(?:{LETTER}|[0-9])"
_MARKED = rf"{NAME}(?:{_}['@]++)?"
_SCRIPTS: list[Rule] = [
    # The k^{+} of kinetics is a name.
    (r"\^[ \t]*+\{[ \t]*+(?P<sign>[-+])[ \t]*+\}", "_{<sign>}"),
    (r"(?i)\^(?:\((?:iv|vi)\)|\{(?:\((?:iv|v|vi)\)|iv|vi)\})", _roman),
    (r"\{[ \t]*+(?P<sign>[-+=]|'++|)[ \t]*+\}(?<!_\{[-+]\})(?<!_\{\})", "<sign>"),
    (r"_(?P<sign>[-+])", "_{<sign>}"),
    (r"_\((?P<index>[\w ,+*-]{1,40})\)", "_{<index>}"),
    (rf"\\frac{_}(?P<top>{_ONE}){_}(?P<bottom>{_ONE})", r"\frac{<top>}{<bottom>}"),
    (rf"\\frac{_}(?P<top>\{{{INSIDE_BRACES}\}}){_}(?P<bottom>{LETTER})", r"\frac<top>{<bottom>}"),
    *[(rf"\\(?P<order>d{{1,4}})ot\ {_}(?P<body>{LETTER}|\{{{INSIDE_BRACES}\}})", _dots)] * 2,
    # Wikipedia puts braces round every dotted letter.
    *[(rf"(?<![_^])\{{{_}(?P<name>{_MARKED}){_}\}}(?={_}[_@'])", " <name>")] * 2,
    (
        rf"{START}(?P<name>{_MARKED}){_}(?P<power>\^{_}(?:[0-9]|\{{[^{{}}]{{1,20}}\}}))"
        rf"(?={_}_)(?P<index>{SUBSCRIPTS})",
        "<name><index><power>",
    ),
]


def with_plain_scripts(text: Text) -> Text:
    """Put dots after their letter and indices before powers. The text is in ASCII."""
    return text.rewritten(_SCRIPTS)
