"""The map in symmetric functions of the known points."""

from functools import cached_property

from sage.all import FreeModule, matrix

from ..algebra.rings import normalized
from ..algebra.types import Data, Matrix, Polynomial, RationalFunction, Vector
from ..display.blocks import Block, Paragraph
from ..display.document import Printable, PrintableValue, data_of
from ..display.json_text import text_of
from ..display.maps import MOST_PRINTED_TERMS, compact_blocks, map_title
from ..polarization.compact_step import CompactStep
from ..selfcheck.map import checked
from ..selfcheck.scheme import CompactCheck
from ..support.limits import require_room
from ..support.saving import saved_as
from ..support.threads import exclusive


class CompactMap(PrintableValue):
    r"""
    The result of ``Psi.compact()``: the new point solves `B x_n = r`, in a few symbols.

    In the paper's case the symbols are the symmetric functions `\operatorname{pol}_m x^\alpha` of
    the known points, and the point `\hat x` at which `\Delta^m` would vanish. Other schemes also
    need polarizations of derivatives, and in fewer points.

    EXAMPLES::

        sage: from sage_polarization import discretize
        sage: discretize("x^(6) = -x - x^7").map().compact()
        Birational map of the polarization scheme of span 6 in x
          x_6 = (7*x_hat - 6*epsilon^6*s_1)/(7 + epsilon^6*(1 + 7*s_6))
        where
          x_hat = -x_0 + 6*x_1 - 15*x_2 + 20*x_3 - 15*x_4 + 6*x_5
            s_1 = pol_6(x) = (x_0 + x_1 + x_2 + x_3 + x_4 + x_5)/6
            s_6 = pol_6(x^6) = x_0*x_1*x_2*x_3*x_4*x_5
    """

    def __init__(self, Psi: Printable) -> None:
        self._Psi = Psi

    @cached_property
    def _check(self) -> CompactCheck:
        return CompactCheck(
            self._Psi._check, CompactStep(self._Psi._equation, self._Psi._direction)
        )

    @property
    def _step(self) -> CompactStep:
        """It comes through the check, which has compared its linear system with the scheme."""
        return self._check.step

    @exclusive
    def system(self) -> tuple[Matrix, Vector]:
        r"""
        Return `B` and `r`, whose entries are polynomials in the symbols.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = -x^3").map().compact().system()
            ([(epsilon^2)*s_2 + 1], (x_hat))
        """
        flat, entries, d = self._step.flat, dict(self._step.entries), self._step.d
        space = FreeModule(flat.tower, d)  # vector() would load NumPy
        r = space([entries.pop((i, d)) for i in range(d)])
        return matrix(flat.tower, d, d, entries, sparse=False), r

    @exclusive
    def new_point(self) -> list[RationalFunction]:
        r"""
        Return `B^{-1} r` in the symbols: the point `x_n`, or `x_{-1}` for the inverse map.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = -x^3").map().compact().new_point()
            [x_hat/((epsilon^2)*s_2 + 1)]
        """
        return list(self._new_point)

    @exclusive
    def definitions(self) -> dict[Polynomial, Polynomial]:
        r"""
        Return each symbol with its polynomial in the points `x_0, \dots, x_{n-1}`.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = -x^3").map().compact().definitions()
            {x_hat: -x_0 + 2*x_1, s_2: x_0*x_1}
        """
        flat = self._step.flat
        return {flat.tower.gen(flat.index[name]): F for name, F in self._definitions().items()}

    @exclusive
    def expand(self) -> list[RationalFunction]:
        r"""
        Put the definitions for the symbols, and return the components of the map.

        EXAMPLES::

            sage: from sage_polarization import systems
            sage: Psi = systems.henon_heiles().map()
            sage: Psi.compact().expand() == Psi.components()
            True
        """
        step, flat = self._step, self._step.points
        require_room(
            "the map", step.equation.terms_of_new_point(), len(flat.index), "keep it compact"
        )
        new = [normalized(*quotient) for quotient in step.expanded_point()]
        known = [(flat.gen(name), flat.ring.one()) for name in flat.variables]
        components = flat.reduced_fractions(step.image(known, new))
        return checked(components, self._Psi._check.components, step.direction)

    @cached_property
    def _new_point(self) -> list[RationalFunction]:
        point = self._step.flat.reduced_fractions([normalized(*q) for q in self._step.new_point])
        return checked(point, self._check.check_new_point)

    def _definitions(self) -> dict[str, Polynomial]:
        self._check.check_definitions(self._step.definitions)
        return self._step.definitions

    def _blocks(self) -> list[Block]:
        title = map_title(self._step.equation.ode, self._step.direction)
        if self._step.terms_of_system() > MOST_PRINTED_TERMS:
            return [Paragraph([*title, " (too long to print; see system() and definitions())"])]
        return [Paragraph(title), *compact_blocks(self._step, self.new_point, self._definitions)]

    def _data(self) -> dict[str, Data]:
        B, r = self.system()
        return {
            "symbols": {name: text_of(F) for name, F in self._definitions().items()},
            "B": [list(map(text_of, row)) for row in B.rows()],
            "r": list(map(text_of, r)),
        }

    def _key(self) -> Data:
        return self._Psi

    def __reduce__(self) -> tuple[Data, ...]:
        return saved_as("CompactMap", self._Psi)


def step_of(compact: CompactMap) -> CompactStep:
    """Return the mathematics of a compact map, for the layers above."""
    return compact._step


def compact_data(compact: CompactMap) -> dict[str, Data] | None:
    step = step_of(compact)
    size = step.terms_of_system() + step.terms_of_definitions() + step.d**2
    return data_of(compact) if size <= MOST_PRINTED_TERMS else None
