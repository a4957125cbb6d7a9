r"""
Names as text and as LaTeX. To *spell* something is to write it in both ways, as a ``Math``.

In LaTeX the index of a component comes first, and that of a point follows after a comma.

EXAMPLES::

    sage: from sage_polarization.display.letters import distinct
    sage: [s.latex for s in distinct(["x1_0", "x_10", "k_1", "k1"]).values()]
    ['x_{1,0}', 'x_{10}', 'k_{1}', '\\mathrm{k1}']
"""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from ..algebra.sparse import lists_by_key

GREEK = (
    *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa"),
    *("lambda", "mu", "nu", "xi", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi"),
    *("omega", "Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega"),
)
POL = r"\mathop{\mathrm{pol}}\nolimits"  # GitHub does not render \operatorname
_UNDERSCORE = r"\underline{\phantom{x}}"  # Markdown would take the backslash from \_


class Math(NamedTuple):
    text: str
    latex: str


Spellings = Mapping[str, Math]  # by name


def plain(text: str) -> Math:
    """Spell something that is the same in text and in LaTeX."""
    return Math(text, text)


def _word(part: str) -> str:
    if part in GREEK:
        return "\\" + part
    return part if len(part) == 1 or part.isdigit() else rf"\mathrm{{{part}}}"


def _indexed(name: str, parts: list[str]) -> Math:
    stem, *indices = map(_word, parts)
    return Math(name, stem + (f"_{{{','.join(indices)}}}" if indices else ""))


@lru_cache(maxsize=4096)
def symbol(name: str) -> Math:
    """Spell a name of letters, digits and underscores: ``omega1_0`` is omega with index 1,0."""
    return _indexed(name, re.findall(r"[^\W\d_]+|\d+", name))


def distinct(names: Iterable[str]) -> dict[str, Math]:
    """Spell names so that no two look alike: beside k_1, the name k1 is typeset upright."""
    spellings = {name: symbol(name) for name in names}
    for respell in (_at_underscores, _literally):
        alike = lists_by_key((spelling.latex, name) for name, spelling in spellings.items())
        for group in alike.values():
            spellings |= {name: respell(name) for name in group if len(group) > 1}
    return spellings


def _at_underscores(name: str) -> Math:
    return _indexed(name, re.findall("[^_]+", name))


def _literally(name: str) -> Math:
    return Math(name, rf"\mathrm{{{name.replace('_', _UNDERSCORE)}}}")


def accented(accent: str, latex: str) -> str:
    """Put an accent, such as ``dot``, on the letter alone and not over its index."""
    stem, underscore, index = latex.partition("_")
    return rf"\{accent}{{{stem}}}{underscore}{index}"


def derivative(name: str | Math, order: int) -> Math:
    text, latex = symbol(name) if isinstance(name, str) else name
    text = text + "'" * order if order <= 3 else f"{text}^({order})"
    if order in (1, 2):
        return Math(text, accented("d" * order + "ot", latex))
    return Math(text, f"{latex}^{{({order})}}" if order else latex)


def at_point(variable: Math, j: int) -> Math:
    """Spell a variable at the point j, which may be negative."""
    stem, _, index = variable.latex.partition("_")
    indices = f"{index[1:-1]},{j}" if index else j
    return Math(f"{variable.text}_{j if j >= 0 else f'({j})'}", f"{stem}_{{{indices}}}")


def pol_symbol(points: int | str) -> Math:
    return Math(f"pol_{points}", f"{POL}_{{{points}}}")


def power(base: Math, exponent: int | str) -> Math:
    if exponent == 1:
        return base
    if "^" in base.latex:
        base = Math(f"({base.text})" if "^" in base.text else base.text, f"({base.latex})")
    return Math(f"{base.text}^{exponent}", f"{base.latex}^{{{exponent}}}")


@lru_cache(maxsize=16)
def ring_spellings(variables: tuple[str, ...], scalars: tuple[str, ...]) -> Spellings:
    """Spell the names of a ring. Beside ``x``, the variable ``x_t`` is typeset with a dot."""
    spellings, orders = distinct([*variables, *scalars]), dict.fromkeys(variables, 0)
    for name in variables:
        stem, _, index = name.rpartition("_")
        lower = stem if index == "t" else name[:-1]
        if set(index) == {"t"} and orders.get(lower) == len(index) - 1 and stem in orders:
            orders[name] = len(index)
            spellings[name] = Math(name, derivative(spellings[stem], len(index)).latex)
    return spellings
