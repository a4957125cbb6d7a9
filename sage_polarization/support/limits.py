"""
The two kinds of limit: on memory, and on work.

Singular ends the whole process when memory runs out, so a computation estimates its size first and
calls ``require_memory``. Work is counted in operations by a ``Budget``, and never in seconds, so
that no result depends on the speed of a machine.
"""

import os
import resource
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from decimal import Decimal
from pathlib import Path, PurePosixPath
from typing import SupportsFloat

from .errors import InputError, TooLargeError

_chosen_limit: ContextVar[float | None] = ContextVar("memory_limit", default=None)

# A term with its coefficient over QQ(epsilon) and its working copies, then its exponents.
_BYTES_PER_TERM, _BYTES_PER_VARIABLE = 250, 6
_ALWAYS_THERE = 4e6  # bytes that are taken to be free, since asking the system takes time
PROCESS = Path("/proc/self")

_LIMIT_FILES = {"cgroup": "memory.limit_in_bytes", "cgroup2": "memory.max"}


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


def bytes_left() -> int:
    """Return the least of all limits, each less what the process already holds against it."""
    page = os.sysconf("SC_PAGE_SIZE")
    mapped = resident = data = 0
    with suppress(OSError):  # only Linux has /proc and control groups
        pages = (PROCESS / "statm").read_text().split()
        mapped, resident, data = (page * int(pages[column]) for column in (0, 1, 5))
    left = [limit - resident for limit in (page * os.sysconf("SC_PHYS_PAGES"), *_group_limits())]
    for kind, used in ((resource.RLIMIT_AS, mapped), (resource.RLIMIT_DATA, data)):
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            left.append(limit - used)
    return max(min(left), 0)


def _group_limits() -> list[int]:
    limits = []
    with suppress(OSError):
        for file in _limit_files():
            with suppress(OSError, ValueError):  # a group without a limit has no file, or "max"
                limits.append(int(file.read_text()))
    return limits


def _limit_files() -> Iterator[Path]:
    """Yield the limit of the process's control group and of each above it, in both versions."""
    groups = {}
    for line in (PROCESS / "cgroup").read_text(errors="replace").splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(name)
    for line in (PROCESS / "mountinfo").read_text(errors="replace").splitlines():
        mount, _, file_system = line.partition(" - ")
        version = file_system.partition(" ")[0]
        if version not in groups:
            continue
        # A container mounts its own group, and sees none of those above.
        top, folder = mount.split()[3:5]
        group = groups[version]
        below = group.relative_to(top) if group.is_relative_to(top) else PurePosixPath()
        for level in (below, *below.parents):
            yield Path(folder, level, _LIMIT_FILES[version])
