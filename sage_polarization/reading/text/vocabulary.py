"""The words that the reader knows, and the patterns of a name."""

import re

from ...display.letters import GREEK

LETTERS = (*GREEK, "wp", "ell", "hbar")  # one letter in print, and a word in ASCII

# These are functions wherever they stand.
FUNCTIONS = {
    *("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "exp", "log", "ln"),
    *("arcsin", "arccos", "arctan", "asin", "acos", "atan", "sqrt", "abs", "sign", "sgn"),
}
# These, and the above with capitals, are functions when something follows them.
RARER_FUNCTIONS = {
    *("sech", "csch", "arcsinh", "arccosh", "arctanh", "asinh", "acosh", "atanh", "arctg", "ctg"),
    *("sinc", "erf", "erfc", "cbrt", "floor", "ceil", "ceiling", "round", "heaviside", "unitstep"),
    *("piecewise", "conj", "conjugate", "norm", "relu", "sigmoid", "grad", "curl", "log10", "log2"),
    *("sum", "integrate", "cross", "signum", "diracdelta", "besselj", "weierstrassp", "jacobisn"),
    *("max", "min"),
}
SOLVERS = {"dsolve", "ndsolve", "dsolvevalue", "ndsolvevalue", "desolve", "deplot", "odeint"}
# Letters that name a function more often than a coefficient.
FUNCTION_LETTERS = {*"fghFGHUVW", "phi", "psi", "Phi", "Psi", "Theta"}
CONSTANTS = {"pi", "oo", "inf", "infty", "infinity", "nan", "NaN"}
PROGRAM_CONSTANTS = {"Pi", "PI", "M_PI", "Infinity", "Inf", "EulerGamma", "GoldenRatio", "Degree"}
PROSE = {
    *("where", "with", "when", "for", "and", "the", "let", "are", "such", "that", "then", "given"),
    *("here", "which", "subject", "consider", "solve", "equation", "otherwise", "etc", "terms"),
}
# Names of several letters that nobody means as a product.
ORDINARY = {
    *("mass", "rate", "gain", "damping", "stiffness", "length", "force", "gravity", "friction"),
    *("drag", "decay", "growth", "birth", "death", "coupling", "eps", "lam", "lamb", "lamda"),
    *("gam", "sig"),
    *("Re", "Pr", "Ra", "Pe", "Da", "Km", "Kd", "Vmax", "vmax", "kcat", "kon", "koff"),
}
SUBSCRIPT_WORDS = {
    *ORDINARY,
    *("max", "min", "eff", "ext", "tot", "off", "out", "on", "in", "eq", "ex"),
}
FAMILIAR_PRODUCTS = {"mg", "mgl", "mgL", "mgh", "Mg", "Mgl", "MgL", "GM", "GMm", "LC", "RC", "kT"}

BLANK = r"[ \t]*+"
COMMAND_LETTER = rf"\\(?:{'|'.join(LETTERS)})\ "
LETTER = rf"(?:{COMMAND_LETTER}|[A-Za-z])"
# An atomic group, as possessive groups match wrongly before Python 3.11.5.
SUBSCRIPTS = (
    rf"(?>(?:{BLANK}_{BLANK}(?:\{{[\w \t\\,+*-]{{0,200}}+\}}|{COMMAND_LETTER}|[0-9]++"
    r"|[A-Za-z][A-Za-z0-9]{0,200}+)){0,60})"
)
STEM = rf"(?:{COMMAND_LETTER}[0-9]*+|[A-Za-z][A-Za-z0-9]{{0,200}}+)"
NAME = STEM + SUBSCRIPTS
START = r"(?<![A-Za-z_\\])"  # not in the middle of a word


def is_letter(word: str) -> bool:
    """Whether the word is one Latin or Greek letter, perhaps with a number as its index."""
    match = re.fullmatch(r"([A-Za-z]+)[0-9]*(?:_[0-9]+)*", word)
    return bool(match and (len(match[1]) == 1 or match[1] in LETTERS))


def spelt_derivative(name: str) -> tuple[str, int] | None:
    """Return the variable and the order in a name such as xdot, x_ddot, d2xdt2 or dy_dt_1."""
    if match := re.fullmatch(r"d([2-9])(\w+?)_?dt\1", name):
        return match[2], int(match[1])
    if match := re.fullmatch(r"d(\w+?)_?dt(_\d+)?", name):
        return match[1] + (match[2] or ""), 1
    if match := re.fullmatch(r"(\w+?)_?(d+ot|(?:dot)+|prime)(_?\d+)?", name):
        return match[1] + (match[3] or ""), match[2].count("d") or 1
    return None


def letters_of(index: str) -> set[str]:
    """Return the letters in a subscript such as i+1."""
    return set(re.findall("[A-Za-z]", index.replace("minus", "")))


def stem(name: str) -> str:
    """Return the letters that a name starts with."""
    return re.split(r"[\d_]", name, maxsplit=1)[0]
