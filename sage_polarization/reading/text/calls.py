r"""
Calls such as ``sin(x)`` or ``\sqrt{x}``, of the functions that a caller allows.

The ``functions`` map each spelling to the name in the tree, as {"ln": "log"} does. Any other
function stays a name or a command, which ``doubts.names.functions`` refuses.
"""

import re
from collections.abc import Collection, Mapping

from .rewriting import Text, nested
from .tokens import Token, partners
from .vocabulary import START

ARGUMENT = nested("({", ")}") + "[)}]"  # with the bracket that closes it


def call_pattern(functions: Collection[str]) -> str:
    return rf"(?:\\|{START})(?P<name>{'|'.join(functions)})\s*(?P<bracket>[({{])"


def with_calls_apart(text: Text, functions: Collection[str]) -> Text:
    """Put spaces round each function, so that no dialect reads q1sin(t) as it does x(t)."""
    if not functions:
        return text
    return text.replaced(call_pattern(functions), lambda call: f" {call['name']} <bracket> ")


def outside_calls(string: str, functions: Collection[str]) -> str:
    return re.sub(call_pattern(functions) + ARGUMENT, " ", string) if functions else string


def with_function_tokens(given: list[Token], functions: Mapping[str, str]) -> list[Token]:
    """Mark each function. Like a space, a call parts the factors beside it: 1/2sin(x)y."""
    if not functions:
        return given
    call, partner, result = re.compile(call_pattern(functions)), partners(given), list(given)
    for k, token in enumerate(given):
        typed = token.kind == "name" and token.value in functions and call.match(*token.place)
        if typed and given[k + 1].kind in ("(", "{"):
            if k + 1 not in partner:
                raise token.place.error("the bracket after a function is never closed")
            result[k] = token._replace(kind="function", value=functions[token.value], space=" ")
            after = partner[k + 1] + 1
            result[after] = given[after]._replace(space=" ")
    return result
