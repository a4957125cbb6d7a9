"""What discovery is asked about: a map, its independent check, and what is known of it already."""

from collections.abc import Mapping

from ..algebra.types import Data, Given, Polynomial, Scalar
from ..display.blocks import Block
from ..display.equations import equation_blocks, equation_data
from ..maps.map import Map
from ..proofs.by_theorem import is_even
from ..selfcheck.map import MapCheck
from ..support.errors import TooLargeError
from .scheme import Scheme, discretization_of


class Subject:
    """The defaults are those of a map about which nothing is known."""

    noun = "map"

    def __init__(self, map: Map, check: MapCheck) -> None:
        self.map, self.check = map, check

    def known_integral(self, most_terms: int) -> Polynomial | None:
        """Return a proved conserved polynomial in x_0..x_n; or refuse one with more terms."""
        return None

    def known_in_words(self, is_listed: bool) -> list[str]:
        """Say what is known beforehand. The known integral ``is_listed`` if it is I_1."""
        return []

    def member(self, values: Mapping[str, Scalar]) -> "Subject | None":
        """Return the map at values of its parameters, if that is more than putting them in."""
        return None

    def blocks(self) -> list[Block]:
        """Return what a page says of where the map comes from."""
        return []

    def data(self) -> dict[str, Data]:
        """Return the same for JSON."""
        return {}


class _SchemeSubject(Subject):
    noun = "discretization"

    def __init__(self, S: Scheme) -> None:
        self._scheme, self._parts = S, discretization_of(S)
        super().__init__(self._parts.equation, S._check)

    def known_integral(self, most_terms: int) -> Polynomial | None:
        if (H := self._parts.H) is None:
            return None
        if (size := H.expanded_terms()) > most_terms:
            raise TooLargeError(f"it has up to {size:,} terms; see conserved_quantity_at()")
        is_proved = self._scheme.verify("conservation")["conservation"]
        return self._scheme.conserved_quantity() if is_proved else None

    def known_in_words(self, is_listed: bool) -> list[str]:
        if self._parts.H:
            name = "H, which is I_1," if is_listed else "H"
            return [f"The theorem gives {name} and the density 1/D; see verify."]
        return ["The theorem gives the density 1/D."] if is_even(self._parts.ode) else []

    def member(self, values: Mapping[str, Scalar]) -> Subject:
        """A term of the ODE may drop out, and the span with it."""
        return _SchemeSubject(self._scheme.specialize(values))

    def blocks(self) -> list[Block]:
        return equation_blocks(self._parts.ode)

    def data(self) -> dict[str, Data]:
        return equation_data(self._parts.ode)


def subject_of(given: Given) -> Subject:
    return given if isinstance(given, Subject) else _SchemeSubject(given)
