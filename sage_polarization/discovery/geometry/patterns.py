"""The singularity patterns of a map, as users hold them and as papers write them."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from sage.all import infinity

from ...algebra.plain_data import decode, encode
from ...algebra.rings import free_letter
from ...algebra.types import Data, Element, Given
from ...display.blocks import Block, Paragraph
from ...display.document import Printable, PrintableValue, data_of
from ...display.equations import spell_in
from ...display.letters import Math, plain, power
from ...display.notation import joined
from ...maps.map import Map
from ...support.errors import TooLargeError
from ...support.numbers import whole_number
from ...support.saving import saved_as
from ...support.threads import exclusive
from ..degrees.from_patterns import checked_singularities
from ..degrees.growth import growth_of
from ..degrees.line_images import for_degrees
from ..options import lists_its_options
from ..sampling import sampler_of
from .arcs import STEPS, Singularities, Trace
from .hypersurfaces import Hypersurface
from .values import exact_values

_MOST_POINTS, _POINTS_IF_ENDLESS, _LONGEST_VALUE, _LONGEST_EQUATION = 24, 6, 80, 200
_LINE_BUDGET = 2000  # for degrees that the patterns do not give
_INFINITY, _FREE = Math("oo", r"\infty"), Math("*", r"\ast")
_DOTS, _OPEN, _CLOSE = Math("...", r"\dots"), Math("{", r"\{"), Math("}", r"\}")
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_DISAGREEMENTS = {
    (True, "exponential"): (
        "All singularities are confined, and yet the degrees grow exponentially: confinement alone "
        "is no proof of integrability."
    ),
    (False, "polynomial"): (
        "Not all singularities are confined, and yet the degrees grow polynomially: confinement "
        "alone does not decide integrability."
    ),
}

Spelt = tuple[str, str]  # a ``Math``, as plain data


@lists_its_options
@exclusive
def singularity_patterns(
    S: Given, steps: Given = STEPS, *, seed: Given = 0, epsilon: Given = None
) -> "SingularityPatterns":
    r"""
    Return a pattern for each hypersurface that the map contracts, as a list that prints.

    A curve across the hypersurface is followed until it has all its freedom back, for at most
    ``steps`` steps. That is done modulo a prime at random parameters, so it is probabilistic.

    EXAMPLES::

        sage: from sage_polarization import systems
        sage: from sage_polarization.discovery import singularity_patterns
        sage: (pattern,) = singularity_patterns(systems.hietarinta_viallet()); pattern
        {0, ∞², ∞², 0} from x_1 = 0: confined after 4 steps.
        sage: [(p.hypersurface(), p.length()) for p in singularity_patterns(systems.lyness())]
        [(x_0, 2), (x_1 + a, 8), (+Infinity, 2)]
    """
    steps = whole_number(steps, "the number of steps", 1)
    sampler = for_degrees(sampler_of(S, seed, epsilon, with_index=True))
    try:
        found = checked_singularities(sampler, steps)
    except TooLargeError as error:
        raise TooLargeError(
            f"the singularities of this map cannot be followed: {error}. Give parameters values, "
            "or use degree_growth(), which does without them"
        ) from None
    growth = growth_of(sampler, found[0] if len(found) == 1 else None, budget=_LINE_BUDGET)
    return patterns_of(found, growth.kind())


class _Facts(NamedTuple):
    """What is known of one pattern, as plain data."""

    hypersurface: Data  # encoded; None at infinity, and "" if it is implicit
    degree: int
    where: Spelt
    steps: int
    is_confined: bool
    period: int  # of the cycle that the last entries form, or 0
    entries: tuple[Spelt, ...]
    root: Spelt | None  # the equation of the algebraic number in the entries


class SingularityPattern(PrintableValue):
    r"""
    The values that an orbit takes from a contracted hypersurface on, as its distance tends to 0.

    An entry is a point, or for one variable its value. The exponent of 0 or `\infty` is the order
    in that distance. A star is a finite value that varies with the start, or is too long to write.

    EXAMPLES::

        sage: from sage_polarization import birational_map
        sage: from sage_polarization.discovery import singularity_patterns
        sage: singularity_patterns(birational_map("x(n+1) + x(n-1) = a*x(n)/(1 + x(n)^2)"))[0]
        {r, ∞, -r} from 1 + x_1^2 = 0, where 1 + r^2 = 0: confined after 3 steps.
    """

    def __init__(self, *facts: Data) -> None:
        self._facts = _Facts(*facts)

    @exclusive
    def hypersurface(self) -> Element:
        r"""
        Return the irreducible polynomial that vanishes on it, or ``Infinity`` for that hyperplane.

        EXAMPLES::

            sage: from sage_polarization import discovery, systems
            sage: [p.hypersurface() for p in discovery.singularity_patterns(systems.mcmillan())]
            [x_1 + 1, x_1 - 1]
        """
        if self._facts.hypersurface == "":
            raise TooLargeError(
                f"this hypersurface, of degree {self._facts.degree}, was followed without being "
                "expanded; give parameters values with specialize()"
            )
        return infinity if self._facts.hypersurface is None else decode(self._facts.hypersurface)

    @exclusive
    def is_confined(self) -> bool:
        r"""
        Return whether the singularity is confined within the steps that were followed.

        EXAMPLES::

            sage: from sage_polarization import discovery, systems
            sage: [p.is_confined() for p in discovery.singularity_patterns(systems.henon())]
            [False]
        """
        return self._facts.is_confined

    @exclusive
    def length(self) -> int | None:
        r"""
        Return the number of steps after which it is confined, or None if it is not.

        EXAMPLES::

            sage: from sage_polarization import discovery, systems
            sage: [p.length() for p in discovery.singularity_patterns(systems.mcmillan())]
            [3, 3]
        """
        return self._facts.steps if self._facts.is_confined else None

    @cached_property
    def _sequence(self) -> Math:
        entries, period = [Math(*entry) for entry in self._facts.entries], self._facts.period
        if period:
            cycle = joined(entries[-period:], ", ")
            entries[-period:] = [Math(f"[{cycle.text}] repeated", rf"\overline{{{cycle.latex}}}")]
        return joined([_OPEN, joined(entries, ", "), _CLOSE], "")

    def _blocks(self) -> list[Block]:
        facts = self._facts
        steps = f"{facts.steps} step{'s' * (facts.steps > 1)}"
        verdict = f"confined after {steps}" if facts.is_confined else f"not confined within {steps}"
        cycle = f"; it enters a cycle of period {facts.period}" * (facts.period > 0)
        root: list[str | Math] = [", where ", Math(*facts.root)] if facts.root else []
        where = Math(*facts.where) if facts.where[1] else facts.where[0]
        return [Paragraph([self._sequence, " from ", where, *root, f": {verdict}{cycle}."])]

    def _data(self) -> dict[str, Data]:
        facts = self._facts
        return {
            "hypersurface": facts.where[0],
            "degree": facts.degree,
            "pattern": self._sequence.text,
            "root": facts.root and facts.root[0],
            "confined": facts.is_confined,
            "steps": facts.steps,
            "period": facts.period or None,
        }

    def _key(self) -> Data:
        return self._facts

    def __reduce__(self) -> tuple[Data, ...]:
        return saved_as("SingularityPattern", *self._facts)


class SingularityPatterns(Printable, list[SingularityPattern]):
    r"""
    The result of :func:`singularity_patterns`. It says so if the degrees disagree with confinement.

    EXAMPLES::

        sage: from sage_polarization import discovery, systems
        sage: discovery.singularity_patterns(systems.hietarinta_viallet())
        {0, ∞², ∞², 0} from x_1 = 0: confined after 4 steps.
        All singularities are confined, and yet the degrees grow exponentially: confinement alone
        is no proof of integrability.
    """

    def __init__(self, patterns: Sequence[SingularityPattern], remarks: Sequence[str]) -> None:
        list.__init__(self, patterns)
        self._remarks = tuple(remarks)

    def _blocks(self) -> list[Block]:
        blocks = [block for pattern in self for block in pattern._blocks()]
        return blocks + [Paragraph(" ".join(self._remarks))] * bool(self._remarks)

    def _data(self) -> dict[str, Data]:
        return {"patterns": list(map(data_of, self)), "remarks": list(self._remarks)}

    def __reduce__(self) -> tuple[Data, ...]:
        return saved_as("SingularityPatterns", list(self), self._remarks)


def patterns_of(found: Sequence[Singularities], growth: str) -> SingularityPatterns:
    """``growth`` is the kind of the growth of the degrees."""
    patterns = [
        SingularityPattern(*_facts(each, K, trace))
        for each in found
        for K, trace in zip(each.contracted, each.traces)
    ]
    remarks = [] if patterns else ["The map contracts no hypersurface."]
    if any(
        _FREE.text in entry[0].strip("()").split(", ")
        for p in patterns
        for entry in p._facts.entries
    ):
        remarks.append(
            "A star is a finite value that varies with the start, or is too long to write."
        )
    if (index := found[0].sampler.map.index) and index.sign:
        odd = f", and the last {len(found[-1].traces)} at an odd one" * (len(found) > 1)
        remarks.append(f"The patterns start at an even {index.letter}{odd}.")
    confined = all(pattern.is_confined() for pattern in patterns)
    return SingularityPatterns(
        patterns, [*remarks, *filter(None, [_DISAGREEMENTS.get((confined, growth))])]
    )


def _facts(found: Singularities, K: Hypersurface, trace: Trace) -> _Facts:
    Psi, points = found.sampler.map, trace.points
    start, period = (0, 0) if trace.is_confined else _cycle(trace)
    count = len(points) if trace.is_confined else Psi.span + _POINTS_IF_ENDLESS
    shown = points[: min(count := start + period if period else count, _MOST_POINTS)]
    places = [(j, i) for j, point in enumerate(shown) for i, c in enumerate(point) if not c[0]]
    root = free_letter("rsuv", [*Psi.variables, *Psi.scalars])
    values, minimal = exact_values(found.given, K, places * (not K.in_numbers), root)
    spelt = {place: joined(spell_in(Psi, value)) for place, value in values.items()}
    spelt = {place: value for place, value in spelt.items() if len(value.text) <= _LONGEST_VALUE}
    has_root = any(not values[place].is_constant() for place in spelt)
    cycle = [(j, i) for j, i in spelt if period and j >= start]
    returning = [(j, i) for j, i in cycle if points[j + period][i] == points[j][i]]
    if returning != cycle:  # the first round has values that the later ones lack
        spelt |= {(j + period, i): spelt[j, i] for j, i in returning}
        start, count = start + period, count + period
        shown = points[: min(count, _MOST_POINTS)]
    entries = [
        [_special(k) if k else spelt.get((j, i), _FREE) for i, (k, _) in enumerate(point)]
        for j, point in enumerate(shown)
    ]
    telling = [j for j, point in enumerate(entries) if set(point) != {_FREE}] or [0, len(shown) - 1]
    is_whole = len(shown) == count and (trace.is_confined or period > 0)
    first = min(telling[0], start) if period else telling[0]
    entries = entries[first : telling[-1] + 1 if trace.is_confined and is_whole else None]
    sequence = [
        x[0] if len(x) == 1 else joined([plain("("), joined(x, ", "), plain(")")], "")
        for x in entries
    ]
    return _Facts(
        *_named(Psi, K),
        trace.steps,
        trace.is_confined,
        period * is_whole,
        tuple((text, latex) for text, latex in sequence + [_DOTS] * (not is_whole)),
        _equation(Psi, minimal * minimal.denominator())[:] if minimal and has_root else None,
    )


def _named(Psi: Map, K: Hypersurface) -> tuple[Data, int, Spelt]:
    """Return the first three facts. Words have no LaTeX."""
    words = f"a hypersurface of degree {K.degree}", ""
    if not K.powers:
        return None, 1, ("the hyperplane at infinity", "")
    if not K.is_explicit or K.in_numbers:
        return "", K.degree, words
    flat = Psi.window(Psi.span)
    (F,) = flat.lift([flat.converted(K.powers[0][0])])
    is_short = (
        F.number_of_terms() < _LONGEST_EQUATION
        and len((spelt := _equation(Psi, F)).text) <= _LONGEST_EQUATION
    )
    return encode(F), K.degree, (spelt.text, spelt.latex) if is_short else words


def _equation(Psi: Map, F: Element) -> Math:
    return joined([*spell_in(Psi, F), plain("= 0")])


def _special(order: int) -> Math:
    base = plain("0") if order > 0 else _INFINITY
    return Math(
        ("0" if order > 0 else "∞")
        + (str(abs(order)).translate(_SUPERSCRIPTS) if abs(order) > 1 else ""),
        power(base, abs(order)).latex,
    )


def _cycle(trace: Trace) -> tuple[int, int]:
    """
    Return the point at which a cycle starts, and its period, or zeros.

    The orders must repeat over at least the later half of the steps. If they are all 0, the orbit
    is merely regular from there on, and its values must repeat too.
    """
    orders = [tuple(order for order, _ in point) for point in trace.points]
    is_regular = not any(map(any, orders[len(orders) // 2 :] + trace.meetings[trace.steps // 2 :]))
    keys: Sequence[Data] = trace.points if is_regular else orders
    for period in range(1, len(keys) // 6 + 1):
        changes = [j for j in range(len(keys) - period) if keys[j] != keys[j + period]]
        late = trace.meetings[trace.steps // 2 :]
        if (start := max(changes, default=-1) + 1) <= len(keys) // 2 and late[period:] == late[
            :-period
        ]:
            return start, period
    return 0, 0
