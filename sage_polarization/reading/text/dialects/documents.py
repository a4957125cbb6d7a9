r"""
What a web page, a wiki or a README puts around an equation.

EXAMPLES::

    sage: from sage_polarization.reading.text.dialects.documents import without_markup
    sage: from sage_polarization.reading.text.rewriting import Text
    sage: without_markup(Text.of("`x' = &minus;x<sup>2</sup>`")).string.strip()
    "x' = −x^{2}"
"""

from html import unescape

from ..rewriting import Rule, Text
from ..vocabulary import LETTERS

# Only these, since in LaTeX an & may stand before any name.
_ENTITIES = "|".join(
    [*LETTERS, "amp", "lt", "gt", "nbsp", "thinsp", "minus", "plus", "times", "middot", "sdot"]
    + ["[Pp]rime", "sup[23]", "#[0-9]{2,6}", "#x[0-9A-Fa-f]{2,5}"]
)

_MARKUP: list[Rule] = [
    (rf"&(?:{_ENTITIES});", lambda match: unescape(match[0])),
    (r"<sup>(?P<script>[^<>]{1,40})</sup>", "^{<script>}"),
    (r"<sub>(?P<script>[^<>]{1,40})</sub>", "_{<script>}"),
    (r":{0,9}<math\b[^<>]{0,80}>|</math>|\[/?(?:math|tex|latex)\]|\\f[][$]|\.\. math::", "\t"),
    (r"(?m)^[ \t]{0,40}```[{}\w]{0,20}[ \t]*+\r?$", ""),
    # A backtick is also typed for a prime, but then it follows a name.
    (r"(?<![\w`)}\]])(?::math:|\$)?`(?=[^\s$])(?P<code>[^`\n]++)`(?!`)", "\t<code>\t"),
]


def without_markup(text: Text) -> Text:
    return text.rewritten(_MARKUP)
