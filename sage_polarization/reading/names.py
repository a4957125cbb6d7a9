"""Telling variables from parameters, without ever guessing an order."""

import keyword
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from sage.rings.fraction_field_element import FractionFieldElement
from sage.structure.element import Expression

from ..algebra.sparse import is_polynomial
from ..algebra.types import Given
from ..display.languages import renamed
from ..ode.names import check_name, check_order
from ..support.errors import InputError
from ..support.numbers import as_list, counted
from .evaluation import primed
from .objects import is_sympy
from .parser import parse_equations, plain_name

_ARGUMENT = re.compile(r"\((\w+)\)$|\[(t)\]$")


def name_of(symbol: Given) -> str:
    """Return the name of a string, a symbol, a generator or an unknown function such as x(t)."""
    name = plain_name(_ARGUMENT.sub("", str(symbol).strip()))
    check_name(name)
    return name


def python_spellings(names: Sequence[str]) -> dict[str, str]:
    """Return {"lambda_": "lambda"} and so on: results rename each name that Python reserves."""
    if not any(map(keyword.iskeyword, names)):
        return {}
    legal = renamed(names, lambda name: not keyword.iskeyword(name))
    return {new: name for name, new in legal.items() if new != name}


def derivative_name(typed: str, variables: Sequence[str]) -> str:
    """Return x' for ẋ, dx/dt or x'[0], and alpha for α. Anything else comes back as it is."""
    typed = python_spellings(variables).get(typed, typed)
    for text in (typed, re.sub(r"(\(0\)|\[0\])\s*$", "", typed)):
        with suppress(InputError):
            equation, *others = parse_equations(f"{text} = 0", variables, (), [])
            left = equation.parts[0]
            if left.kind in ("name", "derivative") and not others:
                name, order = (left.value, 0) if left.kind == "name" else left.value
                if name in variables:
                    return primed(name, check_order(order))
    return typed


def declared_names(given: Given, option: str) -> list[str] | None:
    if given is None:
        return None
    if isinstance(given, set | frozenset | dict):
        if option != "parameters":
            raise TypeError(f"{option}= takes a list, since the order matters")
        if isinstance(given, dict):
            raise TypeError("parameters= takes names; give them values with specialize()")
        given = sorted(given, key=str)
    names = list(map(name_of, _items(given)))
    if len(set(names)) < len(names):
        raise InputError(f"{option}= names {max(names, key=names.count)} twice")
    return names


def declared_times(given: Given) -> dict[str, str]:
    """Return {"z": "w"} for the variable w(z)."""
    typed = [] if given is None else [str(item).strip() for item in _items(given)]
    matches = filter(None, map(_ARGUMENT.search, reversed(typed)))
    return {plain_name(match[1] or match[2]): name_of(match.string) for match in matches}


def _items(given: Given) -> list[Given]:
    items = given.replace(",", " ").split() if isinstance(given, str) else as_list(given)
    return [given] if items is None else items


def natural_order(names: Iterable[str]) -> list[str]:
    """Sort names with a2 before a10."""
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(20), name))


def own_variables(value: Given) -> tuple[str, ...] | None:
    """Return the variables, in order, that a polynomial or a callable expression comes with."""
    if isinstance(value, FractionFieldElement):
        value = value.numerator()
    if is_polynomial(value):
        return value.parent().variable_names()
    if isinstance(value, Expression) and hasattr(value.parent(), "arguments"):
        return tuple(map(str, value.parent().arguments()))
    return tuple(map(str, value.gens)) if is_sympy(value, "Poly") else None


def own_parameters(values: Iterable[Given]) -> list[str]:
    """Return the generators of the rings that the values' coefficients lie in, in their order."""
    names: list[str] = []
    for value in values:
        while is_polynomial(value) or isinstance(value, FractionFieldElement):
            names += value.parent().variable_names()
            value = value.parent().base_ring().one()
    return list(dict.fromkeys(names))


def infer_variables(
    values: Sequence[Given], used: Iterable[str], parameters: Sequence[str], dimension: int | None
) -> list[str]:
    """Return the variables of the components of f, or of a potential if ``dimension`` is None."""
    orders = {own for value in values if (own := own_variables(value))}
    # A constant component may be an element of the ring of coefficients.
    coefficients = own_parameters(v.parent().base_ring().one() for v in values if is_polynomial(v))
    orders = {own for own in orders if not set(own) <= set(coefficients)}
    candidates = next(iter(orders)) if len(orders) == 1 else natural_order(used)
    names = [name for name in candidates if name not in parameters]
    if names and (len(orders) == 1 or len(names) == 1) and dimension in (None, len(names)):
        return names
    if not names:
        raise InputError("there is no variable in the input; name the variables with variables=")
    count = "" if dimension is None else f"f has {counted(dimension, 'component')}, and "
    raise InputError(
        f"{count}it is not clear which of {', '.join(names)} are the variables, and in which "
        "order; list them with variables="
    )
