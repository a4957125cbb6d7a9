"""What the user sees while the package works: progress bars and warnings."""

import sys
import warnings
from inspect import currentframe
from itertools import takewhile
from traceback import walk_stack
from typing import Any

_PACKAGE = __name__.partition(".")[0]


def progress_bar(total: int | None, label: str, unit: str, show: bool | None) -> Any:
    """Return a bar. By default it appears after a second, and only if a person is watching."""
    from tqdm import tqdm

    delay = 0 if show else 1
    if show is None:
        show = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    return tqdm(total=total, desc=label, unit=unit, delay=delay, leave=False, disable=not show)


def warn_user(message: str, category: type[Warning] = UserWarning) -> None:
    """Point the warning at the user's own line, however deep in the package it arises."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(currentframe()))
    inside = list(takewhile(lambda name: name.partition(".")[0] == _PACKAGE, modules))
    warnings.warn(message, category, stacklevel=len(inside) + 1)
