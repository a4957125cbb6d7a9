"""An equation as it was given, kept so that the independent check can start from there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from ..algebra.types import Entries, Terms

# A tree of the reader's, with kind, value and parts; or terms; or a scalar.
Tree: TypeAlias = Any


@dataclass(frozen=True, eq=False)
class Source:
    """
    The k-th of the ``equations`` should be row k of ``matrix`` times P, over ``denominators[k]``.

    With an ``order`` the equations are the components of f. After specializing, the formulas are
    those of an earlier equation, and ``values`` are what its parameters were set to.
    """

    equations: Sequence[Tree] = ()
    order: int | None = None
    lagrangian: Tree | None = None
    potential: Tree | None = None
    K: Mapping[tuple[int, int], Tree] | None = None
    zeros: Sequence[Any] = ()  # the entries that were left out of K
    pairs: Sequence[tuple[str, str]] = ()  # of a Hamiltonian, which is then the potential
    values: Mapping[str, Tree] = field(default_factory=dict)
    earlier: Any = None  # that Equation
    matrix: Entries = field(default_factory=dict)
    denominators: Mapping[int, Terms] = field(default_factory=dict)
