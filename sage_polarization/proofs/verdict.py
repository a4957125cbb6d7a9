"""Verdicts and reports."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from sage.structure.element import Matrix, Vector

from ..algebra.plain_data import decode, encode
from ..algebra.types import Data, Element
from ..display.blocks import Block, Grid, Paragraph
from ..display.document import Printable, data_of
from ..display.notation import joined, spell
from ..support.saving import FORMAT, require_format, saved_as
from ..support.threads import exclusive

PROVED, REFUTED = "proved", "refuted"
NOT_APPLICABLE, UNDECIDED = "not applicable", "undecided"


class Verdict(Printable):
    r"""
    The answer to one claim. It is true only when the claim is proved.

    EXAMPLES::

        sage: from sage_polarization import discretize
        sage: verdict = discretize("x'' = -x").verify_conserved("x_0*x_1"); verdict
        refuted: The quantity changes along a solution computed in exact arithmetic.
        sage: bool(verdict)
        False
    """

    def __init__(
        self, status: str, method: str, evidence: Mapping[str, Element], saved: Data = None
    ) -> None:
        self._status, self._method, self._saved_evidence = status, method, saved
        if saved is None:
            self._evidence = dict(evidence)

    @cached_property
    def _evidence(self) -> dict[str, Element]:
        """Saved evidence becomes formulas on first use, so that loading computes nothing."""
        return decode(self._saved_evidence)

    @property
    def status(self) -> str:
        r"""
        One of ``"proved"``, ``"refuted"``, ``"not applicable"`` and ``"undecided"``.

        EXAMPLES::

            sage: from sage_polarization import systems
            sage: systems.lorenz().verify()["conservation"].status
            'not applicable'
        """
        return self._status

    @property
    def method(self) -> str:
        r"""
        One sentence on how the verdict was reached.

        EXAMPLES::

            sage: from sage_polarization import systems
            sage: systems.duffing().verify()["conservation"].method
            'Expanded the certificate...'
        """
        return self._method

    @property
    @exclusive
    def evidence(self) -> dict[str, Element]:
        r"""
        The certificate or the counterexample, as a dictionary.

        EXAMPLES::

            sage: from sage_polarization import systems
            sage: systems.duffing().verify()["conservation"].evidence["multipliers"]
            ((x_3,), (-x_0,))
        """
        return dict(self._evidence)

    def __bool__(self) -> bool:
        return self._status == PROVED

    def _blocks(self) -> list[Block]:
        return [Paragraph(f"{self._status}: {self._method}")]

    def _data(self) -> dict[str, Data]:
        return {"status": self._status, "method": self._method, "evidence": _json(self._evidence)}

    @cached_property
    def _saved(self) -> tuple[Data, ...]:
        return FORMAT, self._status, self._method, self._saved_evidence or encode(self._evidence)

    @exclusive
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Verdict) and self._saved == other._saved

    def __hash__(self) -> int:
        return hash((self._status, self._method))

    @exclusive
    def __reduce__(self) -> tuple[Data, ...]:
        return saved_as("restore_verdict", *self._saved)


def restore_verdict(number: int, status: str, method: str, evidence: Data) -> Verdict:
    require_format(number)
    return Verdict(status, method, {}, evidence)


def judge(method: str, remainders: Mapping[str, Element], **evidence: Data) -> Verdict:
    """
    Return the verdict on some identities, each given by its name and what remains of it.

    A remainder is a ring element, or a list or dict of them, and the identity holds if it is zero.
    """
    for identity, remainder in remainders.items():
        if not _vanishes(remainder):
            failure = {"failed": identity, "remainder": remainder, **evidence}
            return Verdict(REFUTED, f"This exact check failed: {identity}.", failure)
    return Verdict(PROVED, method, {"checked": tuple(remainders), **evidence})


def set_aside(objection: Exception | str) -> Verdict:
    """Return what becomes of a proof or a refutation that the independent check objects to."""
    return Verdict(UNDECIDED, f"The verdict is set aside: {objection}", {})


def as_a_bug(verdict: Verdict) -> Verdict:
    """Return a verdict on a claim that is known to be true, where a failed identity is a bug."""
    if verdict.status != REFUTED:
        return verdict
    method = f"{verdict.method} This is a bug in sage_polarization; please report it."
    return Verdict(UNDECIDED, method, verdict.evidence)


def _vanishes(remainder: Element) -> bool:
    if isinstance(remainder, dict):
        return _vanishes(list(remainder.values()))
    return all(map(_vanishes, remainder)) if isinstance(remainder, list) else remainder == 0


def _json(value: Element) -> Data:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {str(key): _json(item) for key, item in value.items()}
    if isinstance(value, tuple | list | Vector | Matrix):
        return [_json(item) for item in value]
    return joined(spell(value)).text


class Report(Printable, Mapping[str, Verdict]):
    r"""
    Verdicts by claim, like a read-only dictionary. It is true when none is refuted or undecided.

    EXAMPLES::

        sage: from sage_polarization import systems
        sage: report = systems.lorenz().verify()
        sage: {claim: verdict.status for claim, verdict in report.items()}
        {'birationality': 'proved', 'conservation': 'not applicable',
         'volume': 'not applicable', 'limit': 'proved'}
        sage: bool(report)
        True
    """

    def __init__(self, verdicts: Mapping[str, Verdict]) -> None:
        self._verdicts = dict(verdicts)

    def __getitem__(self, claim: str) -> Verdict:
        return self._verdicts[claim]

    def __iter__(self) -> Iterator[str]:
        return iter(self._verdicts)

    def __len__(self) -> int:
        return len(self._verdicts)

    def __bool__(self) -> bool:
        return all(verdict.status in (PROVED, NOT_APPLICABLE) for verdict in self.values())

    def _blocks(self) -> list[Block]:
        rows = [(claim, verdict.status, verdict.method) for claim, verdict in self.items()]
        return [Grid(("claim", "verdict", "method"), rows)]

    def _data(self) -> dict[str, Data]:
        return {claim: data_of(verdict) for claim, verdict in self.items()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Report) and self._verdicts == other._verdicts

    def __hash__(self) -> int:
        return hash(frozenset(self._verdicts.items()))

    def __reduce__(self) -> tuple[Data, ...]:
        return saved_as("restore_report", FORMAT, self._verdicts)


def restore_report(number: int, verdicts: dict[str, Verdict]) -> Report:
    require_format(number)
    return Report(verdicts)
