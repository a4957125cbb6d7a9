"""Compile with Numba, if it is installed and the run is long enough to repay the time."""

from collections.abc import Callable
from typing import TypeVar

from ...support.errors import InputError
from ..floats import DOUBLE

Result = TypeVar("Result")


def use_numba(compiled: bool | None, bits: int, pays: bool) -> bool:
    """Follow ``compiled``, or if that is None, compile where it ``pays``."""
    if compiled and bits != DOUBLE:
        raise InputError("only doubles can be compiled; leave out compiled= or precision=")
    if compiled is None and (bits != DOUBLE or not pays) or compiled is False:
        return False
    try:
        import numba  # noqa: F401
    except ImportError:
        if compiled:
            raise InputError('compiled=True needs Numba; pip install ".[fast]"') from None
        return False
    return True


def jit(function: Callable[..., Result]) -> Callable[..., Result]:
    from numba import njit

    return njit(function, error_model="numpy")
