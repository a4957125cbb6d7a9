"""
The verified tables: all orders on one page, with their verdicts, and then a worked system of each.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

from ..algebra.sparse import lists_by_key
from ..algebra.types import Data, Given
from ..display.blocks import Block, Cell, Equations, Grid, Heading, Paragraph
from ..display.document import Document, data_of
from ..display.letters import POL, Math, plain
from ..display.notation import joined
from ..ode.names import check_order
from ..polarization.formulas import Formulas, Limit
from ..proofs.order import verify_formulas
from ..proofs.verdict import Report, as_a_bug, set_aside
from ..selfcheck.formulas import check_formulas
from ..support.errors import InputError, SelfCheckError
from ..support.numbers import whole_number
from ..support.threads import exclusive
from .table_formulas import H_EPSILON, general_formulas, short_formulas, written_out_T
from .worked_system import WorkedSystem, introduction_blocks


@exclusive
def verification_table(orders: Given = range(1, 7)) -> "VerificationTable":
    r"""
    Return the tables for one order or several. They are true when everything in them holds.

    They print at the prompt and typeset in Jupyter; ``render`` gives the other formats.

    EXAMPLES::

        sage: from sage_polarization import verification_table
        sage: verification_table(2)
        Discretization by polarization: verified tables
        ...
        m  epsilon^m Delta^m x_0  epsilon^m T
        2  x_2 - 2 x_1 + x_0      b_1 - 2 b_2
        ...
          epsilon^2 T = <x_0, K^-1 x_1> + <x_1, K^-1 x_2> - 2 <x_0, K^-1 x_2>
                    V = 3 pol_3 U_1 + 2 pol_3 U_2 + pol_3 U_3
        ...
    """
    several = isinstance(orders, Iterable) and not isinstance(orders, str)
    chosen = [
        check_order(whole_number(m, "the order", 1)) for m in (orders if several else [orders])
    ]
    if not chosen:
        raise InputError("give at least one order, as in verification_table(range(1, 7))")
    table = VerificationTable(tuple(dict.fromkeys(chosen)))
    bool(table)  # proves all now; a table that is loaded does so on first use
    return table


class _Order:
    """One order. If the independent check rejects its formulas, they are ``withheld``."""

    def __init__(self, m: int) -> None:
        self._formulas = formulas = Formulas.of_order(m)
        limit = Limit.of(formulas)
        self.m, self.report, self.worked = m, verify_formulas(formulas), WorkedSystem(m)
        self._full, self.withheld = general_formulas(formulas, limit), False
        try:
            check_formulas(formulas, limit)
            self.report = Report({claim: as_a_bug(v) for claim, v in self.report.items()})
        except SelfCheckError as error:
            aside = set_aside(error)
            self.report = Report({claim: aside if v else v for claim, v in self.report.items()})
            self.withheld = True
        self.short = {} if self.withheld else short_formulas(formulas, limit)

    def blocks(self) -> list[Block]:
        parts = Equations([written_out_T(self._formulas), (_V, self._full["V"])])
        heading = Heading(f"Order m = {self.m}", whole=True)
        return [heading, *([] if self.withheld else [parts]), *self.worked.blocks]

    def data(self) -> dict[str, Data]:
        return {
            "order": self.m,
            **{key: None if self.withheld else joined(F).text for key, F in self._full.items()},
            "verdicts": data_of(self.report),
            "worked_system": self.worked.data,
        }


class VerificationTable(Document):
    r"""
    The result of :func:`verification_table`.

    EXAMPLES::

        sage: import json
        sage: from sage_polarization import verification_table
        sage: json.loads(verification_table([1]).render("json"))["orders"][0]["T_0"]
        "<x, K^-1 x'>"
    """

    def __init__(self, orders: Sequence[int]) -> None:
        self._numbers = tuple(orders)

    @cached_property
    def _orders(self) -> list[_Order]:
        return [_Order(m) for m in self._numbers]

    @exclusive
    def __bool__(self) -> bool:
        return all(all(order.report.values()) and order.worked.holds for order in self._orders)

    def _key(self) -> tuple[Data, ...]:
        return (self._numbers,)

    def _blocks(self) -> list[Block]:
        orders = self._orders
        return [
            Heading("Discretization by polarization: verified tables", 1),
            *_formula_blocks(orders),
            *_verdict_blocks(orders),
            *_method_blocks(orders),
            *introduction_blocks([order.worked for order in orders]),
            *(block for order in orders for block in order.blocks()),
        ]

    def _data(self) -> dict[str, Data]:
        orders = [order.data() for order in self._orders]
        return {"kind": "tables", "all_proved": bool(self), "orders": orders}


# The words of the pages, and the formulas that do not depend on the order.
_V = Math("V", r"V_\epsilon")
_H = Math("H = T + V", r"H_\epsilon = T_\epsilon + V_\epsilon")
_ODE = Math("x^(m) = f(x) = (-1)^(m+1) K grad U", r"x^{(m)} = f(x) = (-1)^{m+1} K \nabla U")
_SYMMETRY = plain("K^T = (-1)^m K")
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
_POL_F_SHORT = Math("pol_(m+1) f", f"{POL}_{{m+1}} f")


def _formula_blocks(orders: list[_Order]) -> list[Block]:
    """The first page, with the formulas of all orders side by side."""

    def side_by_side(*keys: str) -> Grid:
        rows: list[list[Cell]] = [
            [str(order.m), *(order.short.get(key, "withheld") for key in keys)] for order in orders
        ]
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


def _verdict_blocks(orders: list[_Order]) -> list[Block]:
    rows = []
    for order in orders:
        outcome = "passed" if order.worked.holds else "FAILED"
        rows.append([str(order.m), *(v.status for v in order.report.values()), outcome])
    words = (
        "The verdicts hold for every d, every K and every U. The last column has the checks "
        "on one system of that order."
    )
    return [Paragraph(words), Grid(["m", *orders[0].report, "worked system"], rows)]


def _method_blocks(orders: list[_Order]) -> list[Block]:
    """State each claim, and each method of proof once, with its orders if there are several."""
    residual = "With the residual ", _RESIDUAL, ", any m+2 points satisfy the certificate"
    density: list[str | Math] = [
        *("The map preserves the density 1/D, where ", _D, ", and ", plain("A")),
        *(" is the matrix of x_m in ", _POL_F_SHORT, "."),
    ]
    limit = "On smooth curves the scheme tends to the ODE, and ", H_EPSILON, " to T_0 + V_0."
    statements: dict[str, list[Block]] = {
        "birationality": [Paragraph(["The scheme defines a birational map ", _MAP, "."])],
        "conservation": [Paragraph(residual), Equations([(_CHANGE, [_CERTIFICATE])])],
        "volume": [Paragraph(density)],
        "limit": [Paragraph(limit)],
    }
    blocks: list[Block] = [Heading("The claims and their proofs", new_page=True)]
    for claim, statement in statements.items():
        verdicts = ((order.report[claim], order.m) for order in orders)
        served = lists_by_key(((v.status, v.method), str(m)) for v, m in verdicts)
        blocks += [Heading(claim.capitalize(), 3), *statement]
        for (status, method), numbers in served.items():
            which = f" for m = {', '.join(numbers)}" * (len(served) > 1)
            blocks.append(Paragraph(f"{status.capitalize()}{which}. {method}"))
    return blocks
