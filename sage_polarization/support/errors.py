"""The errors that the package raises."""

from typing import Any  # an orbit and a trajectory belong to higher layers


class InputError(ValueError):
    r"""
    The input cannot be used; the message names the cause and the remedy.

    EXAMPLES::

        sage: from sage_polarization import discretize
        sage: discretize("x' = x", order=0)
        Traceback (most recent call last):
        ...
        InputError: the order must be at least 1, not 0
    """


class NotApplicableError(ValueError):
    r"""
    The scheme has no such object, such as `H_\epsilon` where there is no Lagrangian.

    EXAMPLES::

        sage: from sage_polarization import systems
        sage: systems.lorenz().conserved_quantity()
        Traceback (most recent call last):
        ...
        NotApplicableError: there is no conserved quantity from the theorem: ...
    """


class TooLargeError(ValueError):
    r"""
    A computation was refused for its size; the message says what to use instead.

    EXAMPLES::

        sage: from sage_polarization import systems
        sage: systems.generic(12, 3, seed=0).map().components()
        Traceback (most recent call last):
        ...
        TooLargeError: expanding the map could take up to ... terms ...
    """


class SingularStepError(ZeroDivisionError):
    r"""
    A step hit the locus `D_\epsilon = 0`.

    ``step`` counts from 1, or from -1 backwards. What was computed before it is in ``orbit``
    for an exact run, and in ``trajectory`` for a run in floats.

    EXAMPLES::

        sage: from sage_polarization import SingularStepError, discretize
        sage: try:
        ....:     discretize("x' = x^2").orbit([1], 1/3, 10)
        ....: except SingularStepError as error:
        ....:     print(error.step, error.orbit)
        3 [(1), (3/2), (3)]
    """

    def __init__(self, message: str, step: int = 1) -> None:
        super().__init__(message)
        self.step = step
        self.orbit: Any = None
        self.trajectory: Any = None


class BlowUpError(SingularStepError):
    r"""
    A run in floats left the range of finite numbers.

    EXAMPLES::

        sage: from sage_polarization import discretize
        sage: discretize("x' = x").integrate([1], 1, 1000)
        Traceback (most recent call last):
        ...
        BlowUpError: step 647 overflowed...
    """


class AmbiguousInputWarning(UserWarning):
    r"""
    A text was read one way and may have meant another; the message shows how to write either.

    EXAMPLES::

        sage: from sage_polarization import AmbiguousInputWarning
        sage: issubclass(AmbiguousInputWarning, UserWarning)
        True
    """


class SelfCheckError(ArithmeticError):
    r"""
    An independent check disagreed with a result, which is therefore withheld. This is a bug.

    EXAMPLES::

        sage: from sage_polarization import SelfCheckError
        sage: issubclass(SelfCheckError, ArithmeticError)
        True
    """


def disagreement(what: str) -> SelfCheckError:
    return SelfCheckError(
        f"the independent check disagrees with {what}, so that is withheld. This is a bug in "
        "sage_polarization; please report it, with the equation."
    )
