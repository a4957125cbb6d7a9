"""The formulas of one order in the paper's notation, spelt from the coefficients in use."""

from collections.abc import Callable

from ..algebra.types import Scalar
from ..display.letters import POL, Math, derivative, plain, power, symbol
from ..display.notation import Formula, bracketed, linear_combination, wrapped
from ..polarization.formulas import Bilinear, Formulas, Limit

Pairing = Callable[[Math, Math], Math]


def _point(j: int) -> Math:
    return symbol(f"x_{j}")


def _jet(order: int) -> Math:
    return derivative("x", order)


def _in_full(u: Math, v: Math) -> Math:
    return Math(f"<{u.text}, K^-1 {v.text}>", rf"\langle {u.latex}, K^{{-1}} {v.latex} \rangle")


def _in_short(u: Math, v: Math) -> Math:
    return Math(f"[{u.text}, {v.text}]", f"[{u.latex}, {v.latex}]")


def general_formulas(formulas: Formulas, limit: Limit) -> dict[str, Formula]:
    """Return the formulas in full, by their keys in JSON."""
    m, weights = formulas.order, sorted(formulas.weights.items())

    def pol(k: int) -> Math:
        return Math(f"pol_{m + 1} U_{k}", rf"{POL}_{{{m + 1}}} U_{{{k}}}")

    difference = [(c, _point(j)) for j, c in enumerate(formulas.difference)][::-1]
    return {
        "difference": linear_combination(difference, " "),
        "T": _pairings(formulas.kinetic, _point, _in_full),
        "V": linear_combination(((w, pol(k)) for k, w in weights), " "),
        "T_0": _pairings(limit.kinetic, _jet, _in_full),
        "V_0": linear_combination(((w, symbol(f"U_{k}")) for k, w in weights), " "),
        "E": _pairings(limit.energy, _jet, _in_full, plain("U")),
        "limit": linear_combination([(limit.factor, plain("E"))], " "),
    }


def short_formulas(formulas: Formulas, limit: Limit) -> dict[str, Formula]:
    """Return them in the abbreviations that let all orders share a page."""
    full, m = general_formulas(formulas, limit), formulas.order
    pol = Math(f"pol_{m + 1}", f"{POL}_{{{m + 1}}}")
    return full | {
        "T": _by_distance(formulas),
        "V": wrapped(pol, bracketed(full["V_0"]), plain("")),
        "T_0": _pairings(limit.kinetic, _jet, _in_short),
        "E": _pairings(limit.energy, _jet, _in_short, plain("U")),
    }


def written_out_T(formulas: Formulas) -> tuple[Math, Formula]:
    """Return the two sides of the formula of T, with the pairings grouped as in the paper."""
    groups: dict[tuple[int, Scalar], Bilinear] = {}
    for (a, b), c in formulas.kinetic.items():
        groups.setdefault((b - a, c), {})[a, b] = 1
    pieces: Formula = []
    for (_, c), group in groups.items():
        first, *rest = _pairings(group, _point, _in_full)
        if rest and c != 1:
            first, *rest = wrapped(Math("(", r"\bigl("), [first, *rest], Math(")", r"\bigr)"))
        before = [(1, None)] if pieces else []  # so that the term gets its sign
        pieces += [linear_combination([*before, (c, first)], " ")[-1], *rest]
    h = power(symbol("epsilon"), formulas.order)
    return Math(f"{h.text} T", rf"{h.latex} T_\epsilon"), pieces


def _by_distance(formulas: Formulas) -> Formula:
    """Write T in the sums b_k, if its coefficients depend on the distance k alone."""
    m, kinetic = formulas.order, formulas.kinetic
    first = {k: kinetic.get((0, k), 0) for k in range(1, m + 1)}
    if kinetic != {(j, j + k): c for k, c in first.items() for j in range(m - k + 1)}:
        return _pairings(kinetic, _point, _in_short)
    return linear_combination(((c, symbol(f"b_{k}")) for k, c in first.items()), " ")


def _pairings(
    form: Bilinear, vector: Callable[[int], Math], pairing: Pairing, *before: Math
) -> Formula:
    summands = [(c, pairing(vector(a), vector(b))) for (a, b), c in form.items()]
    return linear_combination([*((1, term) for term in before), *summands], " ")
