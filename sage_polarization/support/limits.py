"""
The two kinds of limit: on memory, and on work.

Singular ends the whole process when memory runs out, so a computation estimates its size first and
calls ``require_memory``. Work is counted in operations by a ``Budget``, and never in seconds, so
that no result depends on the speed of a machine.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from decimal import Decimal
from typing import SupportsFloat

from .errors import InputError, TooLargeError
from .memory import bytes_left

_chosen_limit: ContextVar[float | None] = ContextVar("memory_limit", default=None)

# A term with its coefficient over QQ(epsilon) and its working copies, then its exponents.
_BYTES_PER_TERM, _BYTES_PER_VARIABLE = 250, 6
_ALWAYS_THERE = 4e6  # bytes that are granted without asking the system, which takes time


@contextmanager
def memory_limit(gigabytes: SupportsFloat) -> Iterator[None]:
    r"""
    Allow expansions whose estimated size is up to ``gigabytes``, inside a ``with`` block.

    The default is half of what the machine, its container and ``ulimit`` leave to the process.
    Estimates err on the high side; ``memory_limit(oo)`` removes the limit.

    EXAMPLES::

        sage: from sage_polarization import memory_limit, systems
        sage: Psi = systems.generic(4, 2, seed=0).map()
        sage: with memory_limit(0.001):
        ....:     Psi.components()
        Traceback (most recent call last):
        ...
        TooLargeError: expanding the map could take up to ... terms ...
        sage: with memory_limit(1):
        ....:     len(Psi.components())
        8
    """
    if not float(gigabytes) > 0:
        raise InputError(f"the memory limit must be a positive number of GB, not {gigabytes}")
    token = _chosen_limit.set(float(gigabytes) * 1e9)
    try:
        yield
    finally:
        _chosen_limit.reset(token)


def modest_limit(gigabytes: float) -> AbstractContextManager[None]:
    """Lower the limit for work that should be quick, unless the user has chosen one."""
    if _chosen_limit.get() is None and gigabytes * 1e9 < allowed_bytes():
        return memory_limit(gigabytes)
    return nullcontext()


def allowed_bytes() -> float:
    return _chosen_limit.get() or bytes_left() / 2


def polynomial_bytes(terms: int, variables: int) -> int:
    return int(terms) * (_BYTES_PER_TERM + _BYTES_PER_VARIABLE * int(variables))


def has_room(needed: int) -> bool:
    return needed <= (_chosen_limit.get() or _ALWAYS_THERE) or needed <= allowed_bytes()


def require_memory(what: str, needed: int, instead: str, amount: str = "") -> None:
    """Refuse ``what`` if its ``needed`` bytes might not fit, and say what to do ``instead``."""
    if not has_room(needed):
        raise TooLargeError(
            f"{what} could take up to {amount}{Decimal(int(needed)) / 10**9:.2g} GB, and the limit "
            f"is {allowed_bytes() / 1e9:.3g} GB. Instead, {instead}. To go ahead anyway, raise the "
            "limit: `with memory_limit(gigabytes):` in Sage, or --memory-limit in the shell."
        )


def require_room(what: str, terms: int, variables: int, instead: str) -> None:
    """Refuse to expand ``what`` if so many terms in so many variables might not fit."""
    if not has_room(needed := polynomial_bytes(terms, variables)):
        amount = f"{Decimal(int(terms)):.2g} terms and "
        require_memory(f"expanding {what}", needed, instead, amount)


class OverBudget(TooLargeError):
    """A computation used up the work that it was allowed."""


class Budget:
    """A count of operations. Past the ``limit`` it raises ``refusal``."""

    def __init__(self, limit: float, refusal: Exception | None = None) -> None:
        self.limit, self.spent = limit, 0
        self._refusal = refusal or OverBudget(f"it takes more than {limit:,} operations")

    def spend(self, operations: int) -> None:
        self.spent += operations
        if self.spent > self.limit:
            raise self._refusal
