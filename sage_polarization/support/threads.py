"""
The rules for threads.

Singular has one current ring for the whole process, so two threads must not compute at once.
Every public function therefore carries ``@exclusive``, and threads take turns.

PARI has a stack only in the thread that started it, and crashes the process in any other. So the
package avoids it where it can, and calls ``require_main_thread`` before the work that needs it.
"""

import os
import threading
from collections.abc import Callable
from functools import partial, wraps
from typing import ParamSpec, TypeVar

from sage.all import QQ, ZZ
from sage.misc.sageinspect import sage_getargspec
from sage.rings import abc
from sage.rings.finite_rings.finite_field_prime_modn import FiniteField_prime_modn
from sage.rings.fraction_field import FractionField_generic
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_ring import PolynomialRing_commutative
from sage.rings.power_series_ring import PowerSeriesRing_generic
from sage.structure.element import Element

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_BUILT_ON_A_BASE = (
    FractionField_generic
    | MPolynomialRing_base
    | PolynomialRing_commutative
    | PowerSeriesRing_generic
)
_WITHOUT_PARI = (
    *(abc.RealField, abc.RealDoubleField, abc.RealIntervalField, abc.RealBallField),
    *(abc.ComplexField, abc.ComplexDoubleField, abc.ComplexIntervalField),
    *(abc.ComplexBallField, abc.SymbolicRing),
)

_main_thread = threading.main_thread().ident
_lock = threading.RLock()
# A process that is forked while another thread holds the lock would never get it.
os.register_at_fork(
    before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
)


def exclusive(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make a function wait until no other thread is in the package."""

    @wraps(function)
    def in_turn(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with _lock:
            return function(*arguments, **options)

    vars(in_turn)["_sage_argspec_"] = partial(sage_getargspec, function)  # for Sage's help
    return in_turn


def in_main_thread() -> bool:
    return threading.get_ident() == _main_thread


def require_main_thread(what: str) -> None:
    if not in_main_thread():
        raise RuntimeError(
            f"{what} needs PARI, which works only in the main thread. Call it there, or use "
            "processes, as with Sage's @parallel or a ProcessPoolExecutor."
        )


def require_main_thread_for(value: object) -> None:
    """Refuse, in another thread, a user's element of a ring whose arithmetic may call PARI."""
    if in_main_thread() or not isinstance(value, Element):
        return
    ring = bottom = value.parent()
    while isinstance(bottom, _BUILT_ON_A_BASE):
        bottom = bottom.base_ring()
    is_prime_field = isinstance(ring, FiniteField_prime_modn)
    if not (bottom in (ZZ, QQ) or isinstance(bottom, _WITHOUT_PARI) or is_prime_field):
        require_main_thread(f"arithmetic in {ring}")
