"""The derivative of an expression, such as (x*y)', written out by the product rule."""

import re
from collections.abc import Collection, Iterable

from ..algebra.rings import FlatRing
from .evaluation import Evaluation, primed, work_budget
from .text.calls import ARGUMENT
from .tree import MOST_DEPTH, Node, number, value_of

MOST_SYMBOLS = 50_000
ZERO = "this is the derivative of a constant, which is 0; remove it, or move the brackets"


def only_variables(what: str) -> str:
    return f"only the variables are differentiated, and not {what}; work this derivative out"


def without_rates(tree: Node, variables: Collection[str]) -> Node:
    """Write out each node of the kind "rate". Every name but the ``variables`` is a constant."""
    return value_of(tree, lambda leaf: leaf, lambda node, parts: _written(node, parts, variables))


def _written(tree: Node, parts: list[Node], variables: Collection[str]) -> Node:
    if tree.kind != "rate":
        return tree._replace(parts=tuple(parts))
    node = parts[0]
    if node.kind == "derivative":
        return Node("derivative", (node.value[0], node.value[1] + tree.value), (), tree.place)
    if node.kind == "name" and node.value in variables and tree.value:
        return Node("derivative", (node.value, tree.value), (), tree.place)
    for _ in range(tree.value):
        _check_size(node, tree)
        rate = value_of(node, lambda leaf: _rate_of_a_leaf(leaf, variables), _rate)
        if rate is None:
            return number(0, tree.place)
        node = rate
    _check_size(node, tree)
    return node


def refuse_zero_rates(trees: Iterable[Node], variables: Collection[str]) -> None:
    """In (x/x)' or (x^0)' the variables cancel, and the term would vanish."""
    budget = work_budget()
    for rate in (node for tree in trees for node in tree.walk() if node.kind == "rate"):
        if any(part.kind == "rate" for part in rate.parts[0].walk()):
            continue  # only the innermost are worked out, which keeps the time linear
        node = without_rates(rate, variables)
        if not rate.value and any(part.kind == "function" for part in node.walk()):
            continue  # diff(sin(x), t, 0) is no polynomial
        names = node.names()
        moving = {primed(*part.value) for part in node.walk() if part.kind == "derivative"}
        moving |= {name for name in names if name in variables}
        flat = FlatRing(sorted(moving), sorted(names.keys() - moving), anonymous=True)
        if not Evaluation(flat, budget)(node)[0]:
            raise rate.error(ZERO)


def _check_size(node: Node, rate: Node) -> None:
    level, size = [node], 0
    for _ in range(2 * MOST_DEPTH):
        size += sum(len(part.parts) ** (1 + (part.kind == "product")) for part in level)
        if size > MOST_SYMBOLS:
            break
        if not (level := [part for whole in level for part in whole.parts]):
            return
    raise rate.error("this derivative is too large to write out; give the result instead")


def _rate_of_a_leaf(node: Node, variables: Collection[str]) -> Node | None:
    if node.kind == "derivative":
        return node._replace(value=(node.value[0], node.value[1] + 1))
    if node.kind == "name" and node.value in variables:
        return node._replace(kind="derivative", value=(node.value, 1))
    return None


def _rate(node: Node, of_parts: list[Node | None]) -> Node | None:
    """Return the derivative, given those of the parts. That of a constant is None."""

    def made(kind: str, *parts: Node) -> Node:
        return Node(kind, None, parts, node.place)

    if node.kind == "function":
        call = node.place and re.match(r"[^({]*[({]" + ARGUMENT, node.place.ahead(200))
        raise node.error(only_variables(call[0] if call else node.value))
    rates = {k: rate for k, rate in enumerate(of_parts) if rate}
    if not rates:
        return None
    if node.kind == "product":
        terms = (
            made("product", *node.parts[:k], rate, *node.parts[k + 1 :])
            for k, rate in rates.items()
        )
        return made("sum", *terms)
    if node.kind == "reciprocal":
        return made("negative", made("product", rates[0], node, node))
    if node.kind == "power":
        if 1 in rates:
            raise node.error("an exponent must be a whole number, and this one has a variable")
        base, exponent = node.parts
        lower = made("sum", exponent, number(-1))
        return made("product", exponent, made("power", base, lower), rates[0])
    return made(node.kind, *rates.values())
