"""Decide whether a run needs a warning, and say what went wrong and what to do about it."""

from dataclasses import replace

import numpy

from ..algebra.types import Array
from ..display.equations import first_order_text, spell_monomial
from ..ode.equation import Equation
from ..ode.first_order import data_jets, highest_times_derivative
from .definitions import Drift, functions_of
from .error import in_first_order
from .extra_roots import root_outside
from .initial_data import listed
from .poles import finer_run, uncrossed_pole, with_digits
from .stepping import Job, Outcome, take_steps

_SHORT = 50_000  # steps times terms: a second run of this length is not noticed
_SHORT_TO_RESET = 10_000  # steps
_BESIDE_A_POLE = 10  # steps: a drift that begins this close to a pole is caused by it
# Distances from the solution, relative to each variable's largest value.
_RIGHT, _SPOILT, _WRONG = 0.0125, 0.02, 0.08
_BEST_AT_POLES = (
    "Poles are crossed best by systems of order 1 that are quadratic without new variables, such "
    "as the Hamiltonian form of Painleve II"
)


def rough_start(ode: Equation, names: list[str]) -> str:
    return (
        f"the step is too long to follow the solution to the first {ode.span} points, as it is "
        f"stiff or meets a pole, so the start of {listed(names)} is rough. Take a shorter step; a "
        "scheme of span 1 needs no start."
    )


def diagnosed(job: Job, outcome: Outcome) -> tuple[Outcome, str | None]:
    """Return the run, with the digits that poles took from it, and the first cause that lost it."""
    ode = job.scheme.ode
    root, modes = root_outside(outcome.record), outcome.modes
    others = [*modes.values(), *(cause[0] for cause in (root, outcome.drift) if cause)]
    if outcome.poles and all(outcome.poles[0][0] <= step for step in others):
        outcome, rounded_off = with_digits(job, outcome)
        if (step := uncrossed_pole(job, outcome, rounded_off)) is not None:
            return outcome, _uncrossed(job, outcome.record.time_after(step))
        if rounded_off is not None:
            return outcome, _rounded_off(job, outcome.record.time_after(rounded_off))
        # The filter takes a pole for modes, also where it was crossed correctly.
        modes = {i: step for i, step in modes.items() if all(i != j for _, j in outcome.poles)}
    if drift := outcome.drift or _harmful_drift(job, outcome):
        # A pole of a new variable alone, such as 1/sqrt(x) at x = 0, is none of the solution.
        new_variables = functions_of(ode)
        poles = [step for step, i in outcome.poles if i not in new_variables]
        at_a_pole = any(abs(step - drift.step) <= _BESIDE_A_POLE for step in poles)
        time = outcome.record.time_after(drift.step)
        return outcome, _drifted(ode, time, drift.variable, at_a_pole)
    if root and (modes or _beside(in_first_order(job), outcome, _SPOILT, numpy.inf)):
        return outcome, _root_outside(ode, outcome.record.time_after(root[0]), root[1])
    if modes:
        return outcome, _modes(ode, outcome.record.time_after(min(modes.values())), sorted(modes))
    has_another_form = min(ode.orders) < ode.span and (ode.order > 1 or ode.span > ode.least_span)
    is_short = job.steps * sum(map(len, ode.P)) <= _SHORT
    if (
        has_another_form
        and is_short
        and (error := _beside(in_first_order(job), outcome, _WRONG, _RIGHT))
    ):
        return outcome, _too_wide(ode, error)
    return outcome, None


def _harmful_drift(job: Job, outcome: Outcome) -> Drift | None:
    """Return a slight drift, if the run is wrong where one that is reset is right."""
    if not outcome.slight_drift or job.steps > _SHORT_TO_RESET:
        return None
    is_harmful = _beside(replace(job, reset=True), outcome, _WRONG, _SPOILT)
    return outcome.slight_drift if is_harmful else None


def _beside(other: Job, outcome: Outcome, wrong: float, right: float) -> float | None:
    """Return the run's error if it exceeds ``wrong``, while the ``other`` run's is ``right``."""
    record = outcome.record
    run = numpy.column_stack([record.derivative(jet) for jet in data_jets(record.scheme.ode)])
    form = replace(other, steps=(len(run) - 1) * other.every)
    same_step = take_steps(form).points()
    if _distance(run, same_step) < wrong / 2:
        return None
    solution = finer_run(form)[0].points()
    error = _distance(run, solution)
    return error if error > wrong and _distance(same_step, solution) < right else None


def _distance(points: Array, solution: Array) -> float:
    a, b = (x[: min(len(points), len(solution))].astype(float) for x in (points, solution))
    # A derivative that is 0 throughout holds only rounding errors, in both runs.
    return float((abs(a - b).max(0) / (abs(b).max(0) + 1e-9 * abs(b).max() + 1e-300)).max())


def _drifted(ode: Equation, time: str, variable: int, at_a_pole: bool) -> str:
    pole = f"The solution has a pole or a very steep rise there. {_BEST_AT_POLES}. For a rise, take"
    take = pole if at_a_pole else "Take"
    return (
        f"by {time} the new variable {ode.variables[variable]} has drifted from its definition, so "
        "the run follows the quadratic system and may no longer follow the equation as given. "
        f"{take} a shorter step, or give reset=True (--reset in the shell), which "
        "restores the definitions after each step. A reset run is not an orbit of the birational "
        "map: it is not symmetric in time, and does not keep the map's integrals."
    )


def _rounded_off(job: Job, time: str) -> str:
    return (
        f"rounding near the pole at {time} has cost the run its digits from there on, and it would "
        f"take long to win them back. Give precision={4 * job.bits} (--precision in the shell), or "
        "more."
    )


def _uncrossed(job: Job, time: str) -> str:
    if job.accuracy > 2:
        return (
            f"the composition of accuracy {job.accuracy} cannot cross the pole near {time}, in any "
            "precision: from there on the run is not the ODE's solution. End the run before it, or "
            "try accuracy=2."
        )
    return (
        f"the solution has a pole or a very steep rise near {time}, and the scheme does not get "
        "past it: from there on a run with half the step disagrees. A shorter step helps with a "
        f"rise. {_BEST_AT_POLES}, and other singularities not at all."
    )


def _root_outside(ode: Equation, time: str, modulus: float) -> str:
    return (
        f"the scheme does not converge on this solution: at {time} an extra root of modulus "
        f"{modulus:.3g} is outside the unit circle, and every step multiplies the errors by it. A "
        f"shorter step makes that worse. {_use_first_order(ode)}"
    )


def _modes(ode: Equation, time: str, variables: list[int]) -> str:
    remedy = (
        "If they are there from the start, a shorter step shrinks them; if they grow, it gains "
        "little. The quadratic form has none: give quadratic=True (--quadratic in the shell)."
    )
    return (
        f"the extra modes of {listed([ode.variables[i] for i in variables])} have grown by {time}, "
        "and from there on the run or its derivatives may oscillate from point to point where the "
        f"solution does not. They come from the span {ode.span}, which exceeds the order. "
        + (_use_first_order(ode) if highest_times_derivative(ode) else remedy)
    )


def _too_wide(ode: Equation, error: float) -> str:
    return (
        f"the run is off by {error:.2g} times the size of the solution, as the step is too long "
        f"for a scheme of span {ode.span}. At this step the first-order form is right: "
        f"{first_order_text(ode)}. For a scheme of span 1, give quadratic=True."
    )


def _use_first_order(ode: Equation) -> str:
    term = spell_monomial(highest_times_derivative(ode) or (), ode.variables).text
    return (
        f"In {term} a derivative multiplies a highest derivative, so use the first-order form, "
        f"which converges: {first_order_text(ode)}. So does the scheme of quadratic=True."
    )
