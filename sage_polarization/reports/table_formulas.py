"""The formulas of one order in the paper's notation, from ``polarization/formulas.py``."""

from collections.abc import Callable

from ..algebra.types import Scalar
from ..display.letters import Math, derivative, plain, pol_symbol, power, symbol
from ..display.notation import Formula, Row, bracketed, enclosed, joined, linear_combination
from ..polarization.formulas import Bilinear, Formulas, Limit

Pairing = Callable[[Math, Math], Math]
H_EPSILON = Math("H", r"H_\epsilon")


def _point(j: int) -> Math:
    return symbol(f"x_{j}")


def _jet(order: int) -> Math:
    return derivative("x", order)


def _in_full(u: Math, v: Math) -> Math:
    return Math(f"<{u.text}, K^-1 {v.text}>", rf"\langle {u.latex}, K^{{-1}} {v.latex} \rangle")


def _in_short(u: Math, v: Math) -> Math:
    return Math(f"[{u.text}, {v.text}]", f"[{u.latex}, {v.latex}]")


def general_formulas(
    formulas: Formulas, limit: Limit, pairing: Pairing = _in_full
) -> dict[str, Formula]:
    """Return the formulas by their keys in JSON."""
    pol, weights = pol_symbol(formulas.order + 1), sorted(formulas.weights.items())
    difference = [(c, _point(j)) for j, c in enumerate(formulas.difference)][::-1]
    return {
        "difference": linear_combination(difference, " "),
        "T": _pairings(formulas.kinetic, _point, pairing),
        "V": linear_combination(((w, joined([pol, symbol(f"U_{k}")])) for k, w in weights), " "),
        "T_0": _pairings(limit.kinetic, _jet, pairing),
        "V_0": linear_combination(((w, symbol(f"U_{k}")) for k, w in weights), " "),
        "E": _pairings(limit.energy, _jet, pairing, plain("U")),
        "limit": linear_combination([(limit.factor, plain("E"))], " "),
    }


def short_formulas(formulas: Formulas, limit: Limit) -> dict[str, Formula]:
    """Abbreviate <u, K^-1 v> to [u, v], and the sum over j of [x_j, x_(j+k)] to b_k."""
    short, m = general_formulas(formulas, limit, _in_short), formulas.order
    short["V"] = enclosed(pol_symbol(m + 1), bracketed(short["V_0"]))
    first = {k: formulas.kinetic.get((0, k), 0) for k in range(1, m + 1)}
    # The b_k can express T only if the coefficient of [x_j, x_(j+k)] does not depend on j.
    if formulas.kinetic == {(j, j + k): c for k, c in first.items() for j in range(m - k + 1)}:
        short["T"] = linear_combination(((c, symbol(f"b_{k}")) for k, c in first.items()), " ")
    return short


def written_out_T(formulas: Formulas) -> Row:
    """Return the two sides of the formula of T, with the pairings grouped as in the paper."""
    groups: dict[tuple[int, Scalar], Bilinear] = {}
    for (a, b), c in formulas.kinetic.items():
        groups.setdefault((b - a, c), {})[a, b] = 1
    pieces: Formula = []
    for (_, c), group in groups.items():
        first, *rest = _pairings(group, _point, _in_full)
        if rest and c != 1:
            first, *rest = enclosed(Math("(", r"\bigl("), [first, *rest], Math(")", r"\bigr)"))
        before = [(1, None)] if pieces else []  # so that the term gets its sign
        pieces += [linear_combination([*before, (c, first)], " ")[-1], *rest]
    h = power(symbol("epsilon"), formulas.order)
    return Math(f"{h.text} T", rf"{h.latex} T_\epsilon"), pieces


def _pairings(
    form: Bilinear, vector: Callable[[int], Math], pairing: Pairing, *before: Math
) -> Formula:
    summands = [(c, pairing(vector(a), vector(b))) for (a, b), c in form.items()]
    return linear_combination([*((1, term) for term in before), *summands], " ")
