"""An equation with values for some of its parameters."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from ..algebra.rings import value_at
from ..algebra.sparse import mapped
from ..algebra.types import Given, Scalar, Terms
from ..ode.equation import Equation, Source, Tree
from ..ode.lagrangian import GIVEN, Lagrangian
from ..ode.names import check_names
from ..support.errors import InputError
from .assembly import Assembly
from .expressions import scalar_values
from .floating import ExactSource, source_kind, wants_exact_floats
from .names import name_of, python_spellings
from .symbols import Symbols
from .tree import quotient


def specialized(ode: Equation, given: Mapping[Given, Given]) -> Equation:
    """The values are numbers, or expressions in parameters."""
    aliases = python_spellings([*ode.variables, *ode.parameters])
    values = {}
    for key, value in given.items():
        name = aliases.get(name_of(key), name_of(key))
        if name in values:
            raise InputError(f"{name} is given a value twice, in two spellings; keep one")
        values[name] = value
    exact = isinstance(ode.source, ExactSource)
    if "floats" in values and "floats" not in ode.parameters:
        exact = wants_exact_floats(values.pop("floats"))
    for name in values.keys() - set(ode.parameters):
        if name == ode.step_name:
            raise InputError(f"{name} is the step size; give its value to step() or orbit()")
        known = ", ".join(ode.parameters) or "none"
        raise InputError(f"{name} is not a parameter; the parameters are: {known}")
    kept = [name for name in ode.parameters if name not in values]
    scalars, images, trees = scalar_values(values, ode.variables, kept, exact)
    check_names(ode.variables, scalars, ode.step_name)
    source = replace(_as_a_source(ode, source_kind(exact)), values=trees, earlier=ode)
    assembly = Assembly(ode.variables, tuple(scalars), ode.step_name, ode.asked_span, (), source)
    field = assembly.coefficients
    point = [images[n] if n in images else field.gen(scalars.index(n)) for n in ode.parameters]

    def scalar(c: Scalar) -> Scalar:
        try:
            return value_at(c, point, field)
        except ZeroDivisionError:
            raise InputError(f"these values make the coefficient {c} divide by zero") from None

    def substituted(coefficients: Mapping[Given, Scalar]) -> dict[Given, Scalar]:
        return {key: c for key, c in mapped(coefficients, scalar).items() if c}

    if isinstance(ode.given, Lagrangian) and ode.given.origin == GIVEN:
        return assembly.from_lagrangian(substituted(ode.given.L))
    if ode.given and (structure := ode.structure):
        return assembly.from_potential(
            ode.order, substituted(structure.U), substituted(structure.K)
        )
    symbols = Symbols(ode.variables, scalars)
    quotients: list[tuple[Terms, Terms | None]] = []
    for i, equation in enumerate(map(substituted, ode.P)):
        if i not in ode.cleared:
            quotients.append((equation, None))
        elif denominator := substituted(ode.cleared[i]):
            quotients.append(symbols.lowest_terms(equation, denominator))
        else:
            raise InputError(
                f"these values make the equation for {ode.variables[i]} divide by zero"
            )
    return assembly.from_equations(quotients)


def _as_a_source(ode: Equation, kind: type[Source]) -> Source:
    if isinstance(ode.given, Lagrangian) and ode.given.origin == GIVEN:
        return kind(lagrangian=ode.given.L)
    if ode.given and ode.structure:
        return kind(order=ode.order, potential=ode.structure.U, K=ode.structure.K)
    equations: list[Tree] = list(ode.P)
    for i, denominator in ode.cleared.items():
        equations[i] = quotient(equations[i], cast(Tree, denominator))
    return kind(equations)
