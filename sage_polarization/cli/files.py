"""What a command checks of its outputs, before and after its work."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import combinations
from pathlib import Path

from ..support.errors import InputError
from ..support.writing import require_writable, same_file


def check_writable(path: Path, source: str | None) -> None:
    """Refuse before the work is done, and not after."""
    require_writable(path)
    equations = "/dev/stdin" if source == "-" else source
    if equations and path.is_file() and os.path.isfile(equations) and path.samefile(equations):
        raise InputError(f"{path} holds the equations; name another file for the output")


def check_distinct(outputs: dict[str, Path]) -> None:
    for (first, a), (second, b) in combinations(outputs.items(), 2):
        if same_file(a, b):
            raise InputError(f"{first} and {second} name the same file, {a}; give each its own")


@contextmanager
def flushed_output() -> Iterator[None]:
    """Let a failure of the standard output raise here, and not while Python exits."""
    try:
        yield
    finally:
        try:
            if sys.stdout:  # None if the shell closed it
                sys.stdout.flush()
        except OSError:
            with open(os.devnull, "wb") as nowhere:  # for what is still in the buffer
                os.dup2(nowhere.fileno(), sys.stdout.fileno())
            raise
