r"""
The verified tables: all orders on one page, with their verdicts, and then a worked system of each.

EXAMPLES::

    sage: from sage_polarization import verification_table
    sage: bool(verification_table(range(1, 4)))
    True
"""

from collections.abc import Iterable

from ..algebra.types import Data, Given
from ..display.blocks import Block, Equations, Heading
from ..display.document import Document, data_of
from ..display.notation import joined
from ..ode.names import check_order
from ..polarization.formulas import Formulas, Limit
from ..proofs.order import verify_formulas
from ..proofs.verdict import Report, as_a_bug, set_aside
from ..selfcheck.formulas import check_formulas
from ..support.errors import InputError, SelfCheckError
from ..support.numbers import whole_number
from ..support.saving import saved_as
from ..support.threads import exclusive
from .table_formulas import general_formulas, short_formulas, written_out_T
from .table_text import V_EPSILON, formula_blocks, method_blocks, verdict_blocks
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
    return VerificationTable(list(dict.fromkeys(chosen)))


class _Order:
    """Formulas that the independent check disagrees with are None, and their proofs set aside."""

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
        self.short = None if self.withheld else short_formulas(formulas, limit)

    def blocks(self) -> list[Block]:
        parts = Equations([written_out_T(self._formulas), (V_EPSILON, self._full["V"])])
        heading = Heading(f"Order m = {self.m}", whole=True)
        return [heading, *([] if self.withheld else [parts]), *self.worked.blocks]

    def data(self) -> dict[str, Data]:
        return {
            "order": self.m,
            **{key: None if self.withheld else joined(F).text for key, F in self._full.items()},
            "verdicts": data_of(self.report),
            "worked_system": self.worked.data(),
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

    def __init__(self, orders: list[int]) -> None:
        self._orders = [_Order(m) for m in orders]

    def __bool__(self) -> bool:
        return all(all(order.report.values()) and order.worked.holds() for order in self._orders)

    def _key(self) -> tuple[Data, ...]:
        return (tuple(order.m for order in self._orders),)

    def __reduce__(self) -> tuple[Data, ...]:
        return saved_as("verification_table", *self._key())

    def _blocks(self) -> list[Block]:
        orders = self._orders
        reports = {order.m: order.report for order in orders}
        return [
            Heading("Discretization by polarization: verified tables", 1),
            *formula_blocks({order.m: order.short for order in orders}),
            *verdict_blocks(reports, {order.m: order.worked.outcome() for order in orders}),
            *method_blocks(reports),
            *introduction_blocks([order.worked for order in orders]),
            *(block for order in orders for block in order.blocks()),
        ]

    def _data(self) -> dict[str, Data]:
        orders = [order.data() for order in self._orders]
        return {"kind": "tables", "all_proved": bool(self), "orders": orders}
