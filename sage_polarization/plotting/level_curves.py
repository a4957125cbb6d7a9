"""Level curves of an integral of a map of the plane."""

from collections.abc import Callable
from numbers import Integral

import numpy
from sage.all import QQ, fast_callable, implicit_plot

from ..algebra.rings import FlatRing
from ..algebra.sparse import evaluate, terms
from ..algebra.types import FlatPolynomial, Given, Picture, Quotient, Scalar
from ..display.letters import symbol
from ..ode.equation import Equation
from ..support.errors import InputError
from ..support.numbers import as_list, real_number, whole_number
from .trajectories import colour, framed

_PLANES = ("phase", "map")


def require_plane(ode: Equation) -> None:
    ode.require_numbers()
    if (size := ode.span * ode.dimension) != 2:
        raise InputError(
            f"level curves need a map of the plane, and this one has {size} coordinates; "
            "see poincare_section()"
        )


def level_curves(
    flat: FlatRing,
    integral: Quotient,
    epsilon: Given,
    box: tuple[Given, Given],
    levels: Given,
    plane: str,
    span: int,
) -> Picture:
    step = real_number(epsilon, "the step size")
    if not step:
        raise InputError("the step size cannot be 0")
    if plane not in _PLANES:
        raise InputError(f'plane= is "phase" or "map", not {plane!r}')
    if any(len(as_list(side) or ()) != 2 for side in box):
        raise InputError("give each range as a pair, such as (-2, 2)")
    ranges = [tuple(float(real_number(end, "a range")) for end in side) for side in box]
    first, second = (symbol(name).latex for name in flat.variables)
    point, labels = QQ["u, v"].gens(), [f"${first}$", f"${second}$"]
    if span == 2 and plane == "phase":
        # x_1 is close to x_0, so in the plane (x_0, x_1) the curves would hug the diagonal.
        point = point[0] - step * point[1] / 2, point[0] + step * point[1] / 2
        labels = [f"$({first} + {second})/2$", rf"$({second} - {first})/\epsilon$"]
    top, bottom = (_function(p, point, step) for p in integral)
    across, up = (numpy.linspace(low, high, 40).tolist() for low, high in ranges)
    tops, bottoms = (numpy.array([f(u, v) for u in across for v in up]) for f in (top, bottom))
    if isinstance(levels, Integral):
        # Quantiles spread the curves over the picture, however steep the integral is.
        fractions = numpy.linspace(0.1, 0.97, whole_number(levels, "the number of levels", 1)) ** 2
        levels = numpy.quantile(tops[bottoms != 0] / bottoms[bottoms != 0], fractions)
    curves = []
    for level in map(float, levels):
        # Sage takes a function that stays below 0.01 for zero, and would draw nothing.
        size = min(abs(tops - level * bottoms).max(), 1) or 1
        curves.append(
            # Multiplying by the denominator keeps the poles out of the picture.
            implicit_plot(
                lambda u, v, c=level, size=size: (top(u, v) - c * bottom(u, v)) / size,
                *ranges,
                color=colour(0),
                linewidth=0.8,
            )
        )
    return framed(curves, labels, figsize=(5, 5), aspect_ratio="automatic")


def _function(
    polynomial: FlatPolynomial, point: tuple[FlatPolynomial, ...], step: Scalar
) -> Callable[[float, float], float]:
    """Substitute exactly, so that the poles in the step size cancel before anything is rounded."""
    ring = point[0].parent()
    exact = ring(evaluate(terms(polynomial), [*point, ring(step)]))
    return fast_callable(exact, vars=ring.gens(), domain=float)
