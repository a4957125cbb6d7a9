"""A script that proves the claims again with SymPy alone: data, and the code of ``referee``."""

import ast
import json
from collections.abc import Sequence
from importlib.resources import files

from sage.all import lcm

from ..algebra.rings import FlatRing
from ..algebra.sparse import degree, terms
from ..algebra.types import Polynomial, Terms
from ..ode.jets import negated
from ..polarization.conserved_quantity import ConservedQuantity, SingularQuantity
from ..polarization.discretization import Discretization
from ..support.errors import TooLargeError
from .by_expansion import series_work
from .by_theorem import is_even
from .verdict import Report

MOST_TERMS, MOST_VARIABLES = 3000, 150
_MOST_DETERMINANT_TERMS, _MOST_SERIES_TERMS = 100_000, 3_000_000

_HEAD = '''"""
A certificate for a discretization by polarization (doi:10.46298/ocnmp.18664).

Run it with Python 3.10 or later and SymPy. It derives the scheme again from the ODE, expands the
identities behind the claims at its end, and exits with status 0 only if all of them hold.

A formula is a numerator and a denominator, each as {monomial: coefficient}. The names in it are
data: x' is a derivative of the variable x, and x[j] is its value at point j.
"""
'''


def certificate(scheme: Discretization, report: Report) -> str:
    """Return the script for the claims that the report has proved."""
    _require_small(scheme, report)
    ode, H, spelling = scheme.ode, scheme.H, _Spelling(scheme)
    data = [
        f"VARIABLES, PARAMETERS = {json.dumps(ode.variables)}, {json.dumps(ode.parameters)}",
        f"STEP_SIZE, SPAN = {json.dumps(ode.step_name)}, {ode.span}",
        spelling.listed("ODE", "The equations are P = 0.", spelling.of_jets(ode.P)),
        spelling.listed(
            "SCHEME", "The residuals R.", spelling.of_points(scheme.equation.residuals)
        ),
    ]
    calls = ["scheme(S, SCHEME)"]
    if report["birationality"]:
        calls.append("birationality(S)")
    if H and (report["conservation"] or report["limit"]):
        data.append(f"H = {spelling.of_points([H.polynomial])[0]}")
    if H and report["conservation"]:
        comment = "In the change of H: those of R(x[0]..x[n]), then those of R(x[1]..x[n+1])."
        first, second = H.multipliers()
        data.append(spelling.listed("MULTIPLIERS", comment, spelling.of_points([*first, *second])))
        calls.append("conservation(S, H, MULTIPLIERS)")
    if report["volume"]:
        calls.append(
            f"volume(S, {'MULTIPLIERS' if report['conservation'] and ode.lagrangian else '[]'})"
        )
    if report["limit"]:
        calls.append("limit(S)")
    if H and report["limit"]:
        E = {e: c for e, c in H.energy.items() if e}
        in_the_limit, in_the_rate = map(spelling.of_jets, _factors_of_P(H))
        data += [
            f"ENERGY = {spelling.of_jets([E])[0]}",
            spelling.listed(
                "IN_THE_LIMIT", "The multipliers of P in lim H - (n+2) E.", in_the_limit
            ),
            spelling.listed("IN_THE_RATE", "The multipliers of P in dE/dt.", in_the_rate),
        ]
        calls.append("energy(S, H, ENERGY, IN_THE_LIMIT, IN_THE_RATE)")
    preamble, code = _code({"check", "Scheme", "dot", *(call.partition("(")[0] for call in calls)})
    ending = "\n".join(["S = Scheme(VARIABLES, PARAMETERS, STEP_SIZE, SPAN, ODE)", *calls])
    return f"{_HEAD}\n{preamble}\n\n" + "\n\n".join(data) + f"\n\n\n{code}\n\n\n{ending}\n"


def _require_small(scheme: Discretization, report: Report) -> None:
    equation, d = scheme.equation, scheme.ode.dimension
    sizes = [
        ("coordinates", (equation.span + 2) * d, MOST_VARIABLES),
        ("terms", sum(scheme.sizes), MOST_TERMS),
        ("terms in its Taylor series", series_work(equation.residual), _MOST_SERIES_TERMS),
    ]
    if report["volume"] and not (scheme.ode.lagrangian or is_even(scheme.ode)):
        sizes.append(("terms in D", equation.terms_of_determinant(), _MOST_DETERMINANT_TERMS))
    for what, size, most in sizes:
        if size > most:
            raise TooLargeError(
                f"this scheme has up to {size:,} {what}, and a certificate may have {most:,}; "
                "certify a smaller member of the family, and cite verify() for this one"
            )


def _factors_of_P(H: ConservedQuantity) -> tuple[list[Terms], list[Terms]]:
    """Return the multipliers of the equations in lim H - (n+2)E and in dE/dt."""
    in_the_limit: list[Terms] = [{} for _ in range(H.d)]
    if isinstance(H, SingularQuantity):
        return in_the_limit, H.gradient
    in_the_rate: list[Terms] = [{} for _ in range(H.d)]
    for (i, j), entry in H.N.items():
        in_the_limit[j][(i, 1),] = in_the_rate[j][(H.d + i, 1),] = entry
    return in_the_limit, list(map(negated, in_the_rate))


def _code(wanted: set[str]) -> tuple[str, str]:
    """Return the imports of ``referee``, and its definitions of these names."""
    text = files(__package__).joinpath("referee.py").read_text(encoding="utf-8")
    lines, (docstring, *body) = text.splitlines(), ast.parse(text).body
    definitions = [node for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    preamble = "\n".join(lines[docstring.end_lineno : definitions[0].lineno - 1]).strip()
    kept = [lines[node.lineno - 1 : node.end_lineno] for node in definitions if node.name in wanted]
    return preamble, "\n\n\n".join(map("\n".join, kept))


class _Spelling:
    """Polynomials as Python literals, in which names occur only inside strings."""

    def __init__(self, scheme: Discretization) -> None:
        self.ode, self.points = scheme.ode, scheme.equation.window(scheme.ode.span + 2)

    def of_points(self, polynomials: Sequence[Polynomial]) -> list[str]:
        names = [f"{x}[{j}]" for j in range(self.ode.span + 2) for x in self.ode.variables]
        return [_literal(self.points, F, names) for F in polynomials]

    def of_jets(self, polynomials: Sequence[Terms]) -> list[str]:
        names = [x + "'" * a for a in range(self.ode.order + 1) for x in self.ode.variables]
        return [_literal(self.ode.jets, self.ode.in_jets(F), names) for F in polynomials]

    @staticmethod
    def listed(name: str, comment: str, literals: Sequence[str]) -> str:
        items = "".join("    " + literal.replace("\n", "\n    ") + ",\n" for literal in literals)
        return f"# {comment}\n{name} = [\n{items}]"


def _literal(flat: FlatRing, F: Polynomial, variables: Sequence[str]) -> str:
    names, quotient = [*variables, *flat.scalars], flat.split(F)
    if not F:  # 0/q would pass with any q, and every number in a certificate must matter
        return "()"
    scale, parts = lcm([p.denominator() for p in quotient]), []
    for part in quotient:
        lines = [""]
        for monomial, c in sorted(terms(part * scale).items(), key=lambda t: (degree(t[0]), t[0])):
            words = " ".join(names[v] if e == 1 else f"{names[v]}^{e}" for v, e in monomial)
            item = f"{json.dumps(words)}: {c}, "
            lines[-1:] = [lines[-1] + item] if len(lines[-1] + item) < 90 else [lines[-1], item]
        parts.append("{" + "\n  ".join(line.rstrip() for line in lines if line).rstrip(",") + "}")
    short = len(parts[0]) + len(parts[1]) < 85
    return f"({parts[0]},{' ' if short else chr(10) + ' '}{parts[1]})"
