"""The survey that ``explore`` made, as one page and as JSON."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..algebra.types import Data, Element, RationalFunction
from ..api.subject import Subject
from ..display.blocks import Block, Equations, Heading, Paragraph
from ..display.document import blocks_of, data_of
from ..display.json_text import text_of
from ..display.letters import symbol
from ..display.notation import spell
from .integrals.findings import Result, values_of
from .survey import Request, Survey

_MOST_PRINTED_CHARACTERS, _MOST_PRINTED = 1000, 4

_ANSWERS = {
    "polynomial": "Probably integrable: the degrees grow polynomially.",
    "exponential": "Probably not integrable: the degrees grow exponentially.",
    "undecided": "Undecided: too few degrees could be computed to tell how they grow.",
}


@dataclass(frozen=True)
class Page:
    subject: Subject
    request: Request
    found: Survey

    def _answer(self) -> str:
        Psi, found = self.subject.map, self.found
        words = [_ANSWERS[found.growth.kind()]]
        if self.request.epsilon is not None:
            words.insert(0, f"The step size is {self.request.epsilon}.")
        if found.integrals is not None:
            number = str(len(found.integrals))
            if found.count:
                number += f" of at least {found.count}"
            words.append(
                f"The search found {number} independent rational integral(s) of the map in "
                f"{Psi.span * Psi.dimension} coordinates."
            )
        return " ".join(words + self.subject.known_in_words(found.has_H))

    def _extent(self) -> list[str]:
        words = [*self.found.extent, *self.found.left_open]
        if any("max_" in sentence for sentence in self.found.left_open):
            words.append("These limits are options of the single searches, such as find_integrals.")
        but = ", but for the candidates" * any(self._candidates().values())
        return [
            *words,
            f"Every integral, density and conserved quantity above is proved{but}. The degrees, "
            "the count, and that nothing was missed within these bounds, rest on random samples "
            f"(seed {self.request.seed}).",
        ]

    def _candidates(self) -> dict[str, list[Result]]:
        found = self.found
        return {"densities": found.unproved_densities, "integrals": found.unproved_integrals}

    def blocks(self) -> list[Block]:
        found = self.found
        blocks: list[Block] = [
            Heading("Is this discretization integrable?", 1),
            *self.subject.blocks(),
            Paragraph(self._answer()),
            Heading("Degree growth"),
            *blocks_of(found.growth),
        ]
        if found.special is not None:
            blocks += [Heading("Special values"), *blocks_of(found.special)]
        blocks += _listed("Invariant densities", "rho", _shortest(found.densities))
        blocks += _listed("Rational integrals", "I", _shortest(found.integrals))
        blocks += _listed("Conserved quantities in one more point", "G", found.conserved)
        for letter, (kind, results) in zip(("sigma", "J"), self._candidates().items()):
            if results:
                title = f"Candidates for {kind}: they hold at random points, too large to prove"
                blocks += _listed(title, letter, _shortest(results))
        return [*blocks, Heading("How far the search went"), Paragraph(" ".join(self._extent()))]

    def data(self) -> dict[str, Data]:
        found, request = self.found, self.request
        return {
            "kind": "exploration",
            **self.subject.data(),
            "epsilon": None if request.epsilon is None else str(request.epsilon),
            "answer": self._answer(),
            "growth": data_of(found.growth),
            "count": found.count,
            "densities": _texts(found.densities),
            "integrals": _texts(found.integrals),
            "conserved_quantities": found.conserved and list(map(text_of, found.conserved)),
            "candidates": {kind: _texts(results) for kind, results in self._candidates().items()},
            "special_values": None if found.special is None else data_of(found.special),
            "search": {
                "degree": request.degree,
                "seed": request.seed,
                "extent": self._extent(),
                "left_open": found.left_open,
            },
        }


def _texts(results: Sequence[Result] | None) -> list[str] | None:
    return None if results is None else list(map(text_of, values_of(results)))


def _shortest(results: Sequence[Result] | None) -> list[RationalFunction] | None:
    """A form that holds x_n is printed only where the one without it is too long."""
    if results is None:
        return None
    return [result.value if _is_short(result.value) else result.found for result in results]


def _is_short(F: Element) -> bool:
    parts = (F.numerator(), F.denominator()) if F.parent().is_field() else (F,)
    terms = sum(part.number_of_terms() for part in parts)
    return 4 * terms <= _MOST_PRINTED_CHARACTERS and len(text_of(F)) <= _MOST_PRINTED_CHARACTERS


def _listed(title: str, letter: str, found: Sequence[Element] | None) -> list[Block]:
    blocks: list[Block] = [Heading(title)]
    if found is None:
        return [*blocks, Paragraph("The search was not finished; see below.")]
    short = [(k, F) for k, F in enumerate(found, 1) if _is_short(F)][:_MOST_PRINTED]
    if short:
        blocks.append(Equations([(symbol(f"{letter}_{k}"), spell(F)) for k, F in short]))
    if len(short) < len(found):
        blocks.append(Paragraph(f"Found {len(found)} in all; JSON holds each in full."))
    return blocks if found else [*blocks, Paragraph("None was found.")]
