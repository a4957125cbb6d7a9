"""What makes an equation conservative: a Lagrangian, or in the paper's terms K and U."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..algebra.linear import Echelon, inverse
from ..algebra.sparse import combined, degree, gradient, rows_of, scaled, summed
from ..algebra.types import Entries, Ring, Terms
from .jets import euler_lagrange, negated, times_variable

# How a Lagrangian or a structure became known.
GIVEN, FROM_POTENTIAL, FOUND = "given", "potential", "found"


@dataclass(frozen=True)
class Lagrangian:
    """L, and the constant invertible ``multiplier`` N with EL(L) = N P."""

    L: Terms
    multiplier: Entries
    origin: str

    def defect(self, P: Sequence[Terms]) -> list[Terms]:
        """Return EL(L) - N P."""
        sides = zip(euler_lagrange(self.L, len(P)), combined(self.multiplier, P))
        return [{} if left == right else summed([left, negated(right)]) for left, right in sides]


@dataclass(frozen=True)
class Structure:
    """K and U, with x^(m) = (-1)^(m+1) K grad U."""

    K: Entries
    U: Terms
    origin: str

    def gradient(self, d: int) -> list[Terms]:
        partials = gradient(self.U)
        return [partials.get(i, {}) for i in range(d)]

    def vector_field(self, m: int, d: int) -> list[Terms]:
        return combined(scaled(self.K, sign(m)), self.gradient(d))

    def asymmetry(self, m: int) -> tuple[int, int] | None:
        """Return a place where K lacks the symmetry of this order, if there is one."""
        wrong = (p for p, k in self.K.items() if self.K.get(p[::-1], 0) != (-1) ** m * k)
        return min(wrong, default=None)

    def lagrangian(self, m: int, d: int, field: Ring) -> Lagrangian | None:
        """Return (-1)^(m+1) <x, K^-1 x^(m)>/2 - U, or None if K is singular."""
        M = inverse(self.K, d, field.one())
        if M is None:
            return None
        N = scaled(M, sign(m))
        kinetic = {((i, 1), (m * d + j, 1)): entry / 2 for (i, j), entry in N.items()}
        return Lagrangian(kinetic | negated(self.U), N, self.origin)


def sign(m: int) -> int:
    """The sign in f = sign K grad U."""
    return 1 if m % 2 else -1


def standard_matrix(m: int, d: int, field: Ring) -> Entries | None:
    """Return K = I for an even order, [[0, I], [-I, 0]] for an odd one, or None if d is odd too."""
    one = field.one()
    if m % 2 == 0:
        return {(i, i): one for i in range(d)}
    return None if d % 2 else {(i, (i + d // 2) % d): one if i < d // 2 else -one for i in range(d)}


def with_multiplier(P: Sequence[Terms], N: Entries, origin: str) -> Lagrangian | None:
    """Return the Lagrangian of N P if there is one. It is the integral of <x, N P(s x)> ds."""
    pairing = summed(times_variable(row, i) for i, row in enumerate(combined(N, P)))
    candidate = Lagrangian({e: c / degree(e) for e, c in pairing.items()}, N, origin)
    return None if any(candidate.defect(P)) else candidate


def with_matrix(
    P: Sequence[Terms], K: Entries, m: int, field: Ring, origin: str
) -> Lagrangian | None:
    """Return the Lagrangian that belongs to the paper's K, if K is invertible and there is one."""
    M = inverse(K, len(P), field.one())
    return M and with_multiplier(P, scaled(M, sign(m)), origin) or None


def solved_equations(f: Sequence[Terms], m: int, field: Ring) -> list[Terms]:
    """Return x^(m) - f."""
    d = len(f)
    return [negated(F) | {((m * d + i, 1),): field.one()} for i, F in enumerate(f)]


def casimirs(K: Entries, d: int, field: Ring) -> list[Terms]:
    """Return a basis of the linear forms c with K grad c = 0."""
    kernel = Echelon(rows_of(K, d)).kernel(d, field.one())
    return [{((j, 1),): c / form[min(form)] for j, c in form.items()} for form in kernel]
