"""Expression trees, which every form of input is turned into, and their places in a text."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from sage.rings.fraction_field import FractionField_generic

from ..support.errors import InputError

MOST_DEPTH = 100
MOST_NAMES, MOST_PARAMETERS = 20_000, 2000


class Place(NamedTuple):
    text: str
    offset: int

    def ahead(self, length: int) -> str:
        return self.text[self.offset : self.offset + length]

    def error(self, message: str) -> InputError:
        return InputError(self.shown(message))

    def shown(self, message: str) -> str:
        """Return the message with the line, and a mark under this place in it."""
        start = self.text.rfind("\n", 0, self.offset) + 1
        line, column = self.text[start:].partition("\n")[0], self.offset - start
        first = max(0, column - 60)
        shown = "".join(c if c.isprintable() else " " for c in line[first : column + 30])
        where = f"line {self.text.count(chr(10), 0, start) + 1}, column {column + 1}"
        return f"{message}\n{where}:\n  {shown}\n  {' ' * (column - first)}^"


class Node(NamedTuple):
    """
    ``kind`` is one of these:

    - number, name, polynomial: a leaf with that ``value``
    - derivative: a leaf whose ``value`` is the name and the order
    - sum, product, negative, reciprocal, power, equation: an operation on ``parts``
    """

    kind: str
    value: Any = None
    parts: tuple["Node", ...] = ()
    place: Place | None = None

    def error(self, message: str) -> InputError:
        return self.place.error(message) if self.place else InputError(message)

    def walk(self) -> Iterator["Node"]:
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += reversed(node.parts)

    def names(self) -> dict[str, "Node"]:
        """Return each name that occurs undifferentiated, with its first occurrence."""
        found: dict[str, Node] = {}
        for node in self.walk():
            if node.kind == "name":
                found.setdefault(node.value, node)
            elif node.kind == "polynomial":
                for name in _names_in(node.value):
                    found.setdefault(name, node)
        return found


def _names_in(polynomial: Any) -> set[str]:
    names = {str(variable) for variable in polynomial.variables()}
    if isinstance(polynomial.base_ring(), FractionField_generic):
        for c in set(polynomial.coefficients()):
            names |= _names_in(c.numerator()) | _names_in(c.denominator())
    return names
