"""Expressions along a run, in the variables, their derivatives, the parameters and the time."""

import re
from collections.abc import Callable, Mapping
from functools import reduce
from operator import mul

import numpy
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField

from ..algebra.sparse import terms, total
from ..algebra.types import Array, Element, Given, Scalar
from ..display.letters import Math, derivative, symbol
from ..numerics.initial_data import Jet, listed, spellings
from ..numerics.record import Observable, Record, coordinate
from ..ode.equation import Equation
from ..support.errors import AmbiguousInputWarning, InputError
from ..support.numbers import as_list
from ..support.warning import warn_user
from .expressions import Reader
from .tree import MOST_DEPTH, Node

_NUMPYS = "sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "abs", "arctan"
_FUNCTIONS = {name: name for name in _NUMPYS} | {"ln": "log", "atan": "arctan", "Abs": "abs"}
_CALL = re.compile(rf"(?:\\|(?<![A-Za-z_\\]))({'|'.join(_FUNCTIONS)})\s*[({{]")
_BINDING = {"sum": 0, "negative": 0, "product": 1, "reciprocal": 1, "power": 2}


def parameter_values(ode: Equation) -> dict[str, Scalar]:
    """Return the numbers that ``specialize`` put for the parameters, in one go or in several."""
    values: dict[str, Scalar] = {}
    while ode.source and ode.source.earlier:
        found = {}
        for name, tree in ode.source.values.items():
            if (node := _plain(tree)).names().keys() <= values.keys():
                found[name] = _value(node, lambda leaf: values[leaf.value], QQ)
        values.update(found)
        ode = ode.source.earlier
    return values


def read_observables(record: Record, given: Given) -> list[Observable]:
    several = None if isinstance(given, Math) else as_list(given)
    return [read_observable(record, item) for item in ([given] if several is None else several)]


def read_observable(record: Record, given: Given) -> Observable:
    return _Reading(record).observable(given.text if isinstance(given, Math) else given)


class _Reading:
    def __init__(self, record: Record) -> None:
        self.ode = ode = record.scheme.ode
        self.jets = spellings(ode, ode.span)
        pi = RealField(2 * record.bits).pi().exact_rational()
        self.constants = {"pi": pi, ode.step_name: abs(record.epsilon), **record.values}
        self._calls: dict[str, str] = {}  # what the user typed, by the name that stands for it
        self._doubts: list[str] = []

    def observable(self, given: Given) -> Observable:
        text = str(given)
        if text in self.jets:
            return coordinate(self.ode, self.jets[text])
        try:
            tree = self._tree(text if _CALL.search(text) else given, 0)
            for node in tree.walk():
                self._check(node)
        except InputError as error:
            raise InputError(self._as_typed(str(error))) from None
        for doubt in self._doubts:
            warn_user(self._as_typed(doubt), AmbiguousInputWarning)
        leaves = (node for node in tree.walk() if node.kind in ("name", "derivative"))
        jets = tuple({jet for node in leaves if (jet := self._jet(node))})
        name = Math(text, self._latex(tree))
        return Observable(name, lambda record: self._on(record, tree), jets)

    def _as_typed(self, message: str) -> str:
        """Return a message with the calls in it, and with no place in a text that has none."""
        if not self._calls:
            return message
        first_line = message.partition("\n")[0]
        return re.sub(r"value\d+", lambda name: self._calls.get(name[0], name[0]), first_line)

    def _tree(self, given: Given, depth: int) -> Node:
        """Equations hold no functions, so the reader gets a name in the place of each call."""
        if depth > MOST_DEPTH:
            raise InputError(f"an expression may nest at most {MOST_DEPTH} deep")
        calls: dict[str, Node] = {}
        while isinstance(given, str) and (call := self._first_call(given)):
            end, name = _closing(given, call.end()), f"value{len(self._calls)}"
            while name in given or name in self.jets or name in self._calls:
                name += "0"
            self._calls[name] = given[call.start() : end + 1]
            argument = self._tree(given[call.end() : end], depth + 1)
            calls[name] = Node("function", _FUNCTIONS[call[1]], (argument,))
            given = f"{given[: call.start()]} {name} {given[end + 1 :]}"
        words = re.findall(r"\w+", given) if isinstance(given, str) else ()
        rates = [word for word in words if word in self.jets]
        # Whatever varies is a variable to the reader, or it would drop out of (t*x)'.
        time = [] if "t" in self.constants else ["t"]
        varying = list(dict.fromkeys([*self.ode.variables, *time, *calls, *rates]))
        reader = Reader(varying, [name for name in self.constants if name not in varying])
        try:
            tree = reader.tree(given)
        except InputError as error:
            if " a function" not in str(error):
                raise
            # The reader's remedy is one for equations.
            raise InputError(
                f"an expression may call only {', '.join(_NUMPYS)}, with the argument in "
                "brackets; for a product write *"
            ) from None
        self._doubts += reader.doubts()
        return _plain(tree, calls)

    def _first_call(self, text: str) -> re.Match[str] | None:
        names = self.jets.keys() | self.constants.keys()
        return next((call for call in _CALL.finditer(text) if call[1] not in names), None)

    def _jet(self, node: Node) -> Jet | None:
        name, order = node.value if node.kind == "derivative" else (node.value, 0)
        known = self.jets.get(name)
        return known and (known[0] + order, known[1])

    def _check(self, node: Node) -> None:
        if node.kind == "equation":
            raise node.error("expected an expression, such as x + y, and not an equation")
        if node.kind not in ("name", "derivative") or self._jet(node):
            return
        if node.kind == "derivative" and node.value[0] in ("t", *self._calls):
            raise node.error(
                f"only the variables are differentiated, and not {node.value[0]}; work this "
                "derivative out"
            )
        if node.value != "t" and node.value not in self.constants:
            name = node.value if node.kind == "name" else derivative(*node.value).text
            known = listed([*self.ode.variables]), ", ".join(["t", *self.constants])
            raise node.error(
                f"there is no coordinate {name}; use {known[0]} with their derivatives, and "
                f"{known[1]}"
            )

    def _on(self, record: Record, tree: Node) -> Array:
        def leaf(node: Node) -> Array:
            if jet := self._jet(node):
                return record.derivative(jet)
            known = node.value in self.constants
            return record.scalar(self.constants[node.value]) if known else record.times()

        with numpy.errstate(all="ignore"):
            values = _value(tree, leaf, record.scalar) + 0 * record.times()
        if values.dtype == object:  # Sage's root of a negative number is complex
            field = RealField(record.bits)
            values[[value.parent() is not field for value in values]] = field("NaN")
        return values

    def _latex(self, node: Node, binding: int = 0) -> str:
        kind, parts = node.kind, node.parts
        if kind in ("name", "derivative"):
            jet = self._jet(node)
            name = derivative(self.ode.variables[jet[1]], jet[0]) if jet else symbol(node.value)
            return f"({name.latex})" if binding > 2 and "^" in name.latex else name.latex
        if kind == "number":
            text = str(node.value) if len(str(node.value)) < 5 else f"{float(node.value):g}"
            return text if text.replace(".", "").isdigit() or not binding else f"({text})"
        if kind == "function" and node.value == "sqrt":
            return rf"\sqrt{{{self._latex(parts[0])}}}"
        if kind == "function":
            return rf"\mathrm{{{node.value}}}({self._latex(parts[0])})"
        if kind == "sum":
            text = " + ".join(self._latex(part) for part in parts).replace("+ -", "- ")
        elif kind == "power":
            text = f"{self._latex(parts[0], 3)}^{{{self._latex(parts[1])}}}"
        elif kind == "product":
            signed = parts[0].kind == "negative" and not binding
            text = self._latex(parts[0], 0 if signed else 1)
            for part in parts[1:]:
                factor = self._latex(part, 1)
                joint = r" \cdot " if factor[0].isdigit() else r"\,"
                text += factor[1:] if part.kind == "reciprocal" else joint + factor
        else:
            text = (
                f"-{self._latex(parts[0], 1)}"
                if kind == "negative"
                else f"1/{self._latex(parts[0], 2)}"
            )
        return f"({text})" if _BINDING[kind] < binding else text


def _closing(text: str, start: int) -> int:
    depth = 1
    for place in range(start, len(text)):
        depth += {"(": 1, ")": -1, "{": 1, "}": -1}.get(text[place], 0)
        if depth == 0:
            return place
    raise InputError("the bracket after a function is never closed")


def _plain(node: Node, calls: Mapping[str, Node] | None = None) -> Node:
    """Return a tree with Sage's polynomials spelt out, and the calls in place of their names."""
    if node.kind == "name" and calls and node.value in calls:
        return calls[node.value]
    if node.kind == "polynomial":
        return _spelt_out(node.value)
    return node._replace(parts=tuple(_plain(part, calls) for part in node.parts))


def _spelt_out(value: Element) -> Node:
    if value in QQ:
        return Node("number", QQ(value))
    if value.parent().is_field():
        below = Node("reciprocal", None, (_spelt_out(value.denominator()),))
        return Node("product", None, (_spelt_out(value.numerator()), below))
    names, summands = value.parent().variable_names(), []
    for monomial, c in terms(value).items():
        factors = [] if c == 1 and monomial else [_spelt_out(c)]
        for i, e in monomial:
            name = Node("name", names[i])
            factors.append(name if e == 1 else Node("power", None, (name, Node("number", QQ(e)))))
        summands.append(Node("product", None, tuple(factors)))
    return Node("sum", None, tuple(summands))


def _value(
    node: Node, leaf: Callable[[Node], Element], number: Callable[[Scalar], Element]
) -> Element:
    if node.kind == "number":
        return number(node.value)
    if node.kind in ("name", "derivative"):
        return leaf(node)
    parts = [_value(part, leaf, number) for part in node.parts]
    if node.kind == "function":
        return getattr(numpy, node.value)(parts[0])
    if node.kind == "power":
        return parts[0] ** parts[1]
    if node.kind == "negative":
        return -parts[0]
    if node.kind == "reciprocal":
        return 1 / parts[0]
    return total(parts) if node.kind == "sum" else reduce(mul, parts)
