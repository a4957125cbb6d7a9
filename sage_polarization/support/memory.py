"""How much memory is left to this process by the machine, its control groups and its ulimits."""

import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

PROCESS = Path("/proc/self")

_LIMIT_FILES = {"cgroup": "memory.limit_in_bytes", "cgroup2": "memory.max"}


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
