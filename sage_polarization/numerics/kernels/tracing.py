"""Trace arithmetic: ``a * b`` on two ``Value`` objects appends a line such as v2 = v0 * v1."""

from ...algebra.types import Element, Scalar


class Program:
    """Lines of code, with every repeated operation done once. All names in it are generated."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.constants: list[Scalar] = []  # the code reads them from c0, c1, ...
        self.conditions: dict[str, None] = {}
        self._known: dict[Scalar | str, Value] = {}

    def constant(self, number: Scalar) -> "Value":
        if number not in self._known:
            self._known[number] = Value(self, f"c{len(self.constants)}")
            self.constants.append(number)
        return self._known[number]

    def assign(self, expression: str) -> "Value":
        if expression not in self._known:
            self._known[expression] = Value(self, f"v{len(self.lines)}")
            self.lines.append(f"v{len(self.lines)} = {expression}")
        return self._known[expression]

    def require(self, condition: str) -> None:
        """Add an inequality that must hold after the lines. NaN fails every inequality."""
        self.conditions[f"({condition})"] = None

    def value(self, item: Element) -> "Value":
        return item if isinstance(item, Value) else self.constant(item)


class Value:
    """A name in a program. Exact numbers mix with it, and their 0 and 1 cost no operation."""

    def __init__(self, program: Program, name: str) -> None:
        self.program, self.name = program, name

    def __str__(self) -> str:
        return self.name

    def _commuting(self, sign: str, other: Element) -> "Value":
        return self.program.assign(sign.join(sorted([self.name, self.program.value(other).name])))

    def __add__(self, other: Element) -> "Value":
        return self if other == 0 else self._commuting(" + ", other)

    def __mul__(self, other: Element) -> Element:
        if other in (0, 1, -1):
            return 0 if other == 0 else self if other == 1 else -self
        return self._commuting(" * ", other)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Element) -> "Value":
        return self.program.assign(f"{self} / {self.program.value(other)}")

    def __rtruediv__(self, other: Element) -> Element:
        return 0 if other == 0 else self.program.value(other) / self

    def __pow__(self, exponent: int) -> "Value":
        return self if exponent == 1 else self * self ** (exponent - 1)

    def __abs__(self) -> "Value":
        return self.program.assign(f"abs({self})")

    def __neg__(self) -> "Value":
        return self.program.assign(f"-{self}")

    def __sub__(self, other: Element) -> "Value":
        return self if other == 0 else self.program.assign(f"{self} - {self.program.value(other)}")

    def __rsub__(self, other: Element) -> "Value":
        return -self if other == 0 else self.program.assign(f"{self.program.value(other)} - {self}")
