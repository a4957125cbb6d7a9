"""The commands and their options."""

import re
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from .. import systems
from ..algebra.types import Given
from ..display.document import FORMATS
from ..ode.names import HIGHEST_ORDER
from ..reports.summaries import Summary
from .explore import add_explore_options
from .run import add_run_options


class _Parser(ArgumentParser):
    def __init__(self, **options: Given) -> None:
        super().__init__(allow_abbrev=False, **options)
        # Without this, values such as -1/2 and -0.1,0 would be taken for options.
        self._negative_number_matcher = re.compile(r"-[\d.(]")


def parser() -> ArgumentParser:
    main = _Parser(prog="sage-polarization", description="Discretization by polarization.")
    commands = main.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str) -> ArgumentParser:
        sub = commands.add_parser(name, help=purpose, description=purpose)
        if name != "table":
            _add_source(sub)
        if name != "run":
            formats = Summary.formats if name == "verify" else FORMATS
            sub.add_argument(
                "--format", choices=formats, help="by default text, or as the output's name ends"
            )
            sub.add_argument(
                "--output", "-o", type=_path, metavar="FILE", help="write to this file"
            )
        sub.add_argument(
            "--memory-limit", type=float, metavar="GB", help="allow expansions of this size"
        )
        return sub

    table = command("table", "print the verified tables")
    table.add_argument("--orders", type=_orders, default="1-6", help="such as 3, 1-6 or 1,4-5")
    verify = command("verify", "print a scheme, its conserved quantity and the verdicts")
    verify.add_argument(
        "--certificate", type=Path, metavar="FILE.py", help="write a proof that needs only SymPy"
    )
    add_run_options(command("run", "integrate in floating point"))
    add_explore_options(command("explore", "look for signs that a scheme is integrable"))
    return main


def _add_source(command: ArgumentParser) -> None:
    source = command.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", metavar="FILE", help="equations; - is standard input")
    source.add_argument(
        "-e", "--equation", action="append", metavar="TEXT", help="the equations themselves"
    )
    source.add_argument(
        "--lagrangian", metavar="TEXT", help='a Lagrangian, such as "x\'^2/2 - x^6"'
    )
    source.add_argument("--hamiltonian", metavar="TEXT", help="with --coordinates and --momenta")
    source.add_argument(
        "--system",
        metavar="NAME",
        help=f"one of {', '.join(systems.__all__)}; sizes follow a colon, as in fpu_chain:8",
    )
    command.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="give parameters values, as in a=1,b=1/2",
    )
    command.add_argument("--variables", metavar="NAMES", help="the variables, in order")
    command.add_argument("--parameters", metavar="NAMES", help="names that are parameters")
    command.add_argument("--coordinates", metavar="NAMES", help="of a Hamiltonian")
    command.add_argument("--momenta", metavar="NAMES", help="of a Hamiltonian, paired in order")
    command.add_argument("--span", type=int, metavar="N", help="tie N+1 points, more than needed")
    command.add_argument(
        "--floats",
        choices=("decimal", "exact"),
        default="decimal",
        help="exact takes each decimal as the double that a program printed so",
    )
    command.add_argument("--step-name", metavar="NAME", help="the name of the step size")


def _path(text: str) -> Path | None:
    return None if text == "-" else Path(text)


def _orders(text: str) -> list[int]:
    orders: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:(?:-|\.\.)\s*([0-9]{1,9})\s*)?", part)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]) <= HIGHEST_ORDER:
            raise ArgumentTypeError(
                f"expected rising orders from 1 to {HIGHEST_ORDER}, such as 1-6 or 1,4-5, "
                f"not {text!r}"
            )
        orders += range(int(match[1]), int(match[2] or match[1]) + 1)
    return orders
