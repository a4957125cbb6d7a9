"""The words of the tables: the first page with all orders side by side, and the claims."""

from collections.abc import Mapping

from ..display.blocks import Block, Cell, Equations, Grid, Heading, Long, Paragraph
from ..display.letters import POL, Math, plain
from ..display.notation import Formula
from ..proofs.verdict import Report

V_EPSILON = Math("V", r"V_\epsilon")
H_EPSILON = Math("H", r"H_\epsilon")
_H = Math("H = T + V", r"H_\epsilon = T_\epsilon + V_\epsilon")
_ODE = Math("x^(m) = f(x) = (-1)^(m+1) K grad U", r"x^{(m)} = f(x) = (-1)^{m+1} K \nabla U")
_SYMMETRY = Math("K^T = (-1)^m K", "K^T = (-1)^m K")
_PARTS = Math("U = U_1 + ... + U_(m+2)", r"U = U_1 + \dots + U_{m+2}")
_DELTA = Math("Delta x_j = (x_(j+1) - x_j)/epsilon", r"\Delta x_j = (x_{j+1} - x_j)/\epsilon")
_POL = Math("pol_n F", f"{POL}_n F")
_SCHEME = Math("Delta^m x_0", r"\Delta^m x_0")
_POL_F = Math("pol_(m+1) f(x_0, ..., x_m)", rf"{POL}_{{m+1}} f(x_0, \dots, x_m)")
_BRACKET = Math("[u, v] = <u, K^-1 v>", r"[u, v] = \langle u, K^{-1} v \rangle")
_SUM = Math("b_k = [x_0, x_k] + ... + [x_(m-k), x_m]", r"b_k = [x_0, x_k] + \dots + [x_{m-k}, x_m]")
_TITLES = {
    "difference": Math("epsilon^m Delta^m x_0", r"\epsilon^m \Delta^m x_0"),
    "T": Math("epsilon^m T", r"\epsilon^m T_\epsilon"),
    "V": Math("V = pol_(m+1) V_0", rf"V_\epsilon = {POL}_{{m+1}} V_0"),
    "limit": Math("lim H", r"\lim H_\epsilon"),
    "T_0": plain("T_0"),
    "E": plain("E"),
}


def formula_blocks(formulas: Mapping[int, Mapping[str, Formula] | None]) -> list[Block]:
    """The formulas of an order are None if the independent check withholds them."""

    def side_by_side(*keys: str) -> Grid:
        rows: list[list[Cell]] = []
        for m, shown in formulas.items():
            rows.append([str(m), *(Long(shown[key]) if shown else "withheld" for key in keys)])
        return Grid(["m", *(_TITLES[key] for key in keys)], rows, divisible=True)

    setting: list[str | Math] = [
        *("Let ", _ODE, " in d variables, where ", _SYMMETRY, " is invertible, and ", _PARTS),
        *(" in homogeneous parts. Write ", _DELTA, ", and ", _POL, " for the function of n "),
        "points that is symmetric, affine in each, and equal to F where they coincide. ",
        "After Gießing and Suris, doi:10.46298/ocnmp.18664, the scheme",
    ]
    limit: list[str | Math] = [
        *("As epsilon tends to 0, ", H_EPSILON, " tends to T_0 + V_0. "),
        "On the ODE that is a multiple of the energy E.",
    ]
    return [
        Paragraph(setting),
        Equations([(_SCHEME, [_POL_F])]),
        Paragraph(["conserves ", _H, ". Here ", _BRACKET, ", and ", _SUM, "."]),
        side_by_side("difference", "T"),
        side_by_side("V"),
        Paragraph(limit),
        side_by_side("T_0", "E", "limit"),
    ]


def verdict_blocks(reports: Mapping[int, Report], outcomes: Mapping[int, str]) -> list[Block]:
    claims = next(iter(reports.values()))
    rows = [
        [str(m), *(verdict.status for verdict in report.values()), outcomes[m]]
        for m, report in reports.items()
    ]
    return [
        Paragraph(
            "The verdicts hold for every d, every K and every U. The last column has the checks "
            "on one system of that order."
        ),
        Grid(["m", *claims, "worked system"], rows),
    ]


_MAP = Math(
    "Psi(x_0, ..., x_(m-1)) = (x_1, ..., x_m)",
    r"\Psi_\epsilon(x_0, \dots, x_{m-1}) = (x_1, \dots, x_m)",
)
_RESIDUAL = Math("R = Delta^m x_0 - pol_(m+1) f", rf"R = \Delta^m x_0 - {POL}_{{m+1}} f")
_CHANGE = Math(
    "H(x_1..x_(m+1)) - H(x_0..x_m)",
    r"H_\epsilon(x_1, \dots, x_{m+1}) - H_\epsilon(x_0, \dots, x_m)",
)
_CERTIFICATE = Math(
    "(-1)^m ([x_(m+1), R(x_0..x_m)] - [x_0, R(x_1..x_(m+1))])",
    r"(-1)^m \bigl([x_{m+1}, R(x_0, \dots, x_m)] - [x_0, R(x_1, \dots, x_{m+1})]\bigr)",
)
_D = Math("D = det(I - epsilon^m A)", r"D = \det(I - \epsilon^m A)")
_POL_OF_F = Math("pol_(m+1) f", f"{POL}_{{m+1}} f")
_STATEMENTS: dict[str, list[Block]] = {
    "birationality": [Paragraph(["The scheme defines a birational map ", _MAP, "."])],
    "conservation": [
        Paragraph(["With the residual ", _RESIDUAL, ", any m+2 points satisfy the certificate"]),
        Equations([(_CHANGE, [_CERTIFICATE])]),
    ],
    "volume": [
        Paragraph(
            [
                *("The map preserves the density 1/D, where ", _D),
                *(", and ", plain("A"), " is the matrix of x_m in ", _POL_OF_F, "."),
            ]
        )
    ],
    "limit": [
        Paragraph(
            ["On smooth curves the scheme tends to the ODE, and ", H_EPSILON, " to T_0 + V_0."]
        )
    ],
}


def method_blocks(reports: Mapping[int, Report]) -> list[Block]:
    """State each method once. It names its orders only if it does not serve them all."""
    blocks: list[Block] = [Heading("The claims and their proofs", new_page=True)]
    for claim, statement in _STATEMENTS.items():
        served: dict[tuple[str, str], list[str]] = {}
        for m, report in reports.items():
            served.setdefault((report[claim].status, report[claim].method), []).append(str(m))
        blocks += [Heading(claim.capitalize(), 3), *statement]
        for (status, method), orders in served.items():
            which = f" for m = {', '.join(orders)}" * (len(served) > 1)
            blocks.append(Paragraph(f"{status.capitalize()}{which}. {method}"))
    return blocks
