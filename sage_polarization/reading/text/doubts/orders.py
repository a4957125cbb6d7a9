"""
Rules of doubt about x^(3), which is a derivative, though people write powers so too.

It is safe where it leads its equation. Below the order of one that does, it is safe if nobody would
write primes for it, or if the text writes its powers otherwise.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..tokens import CLOSING, SEPARATORS, Token
from .passage import Doubt, Passage

_MOST_PRIMES = 3  # up to this order people write primes, as the package does


def in_equations(passage: Passage) -> Iterator[Doubt]:
    leaders = {}
    for equation in _equations(passage.tokens) if passage.has_equations else ():
        if leader := _leader(equation):
            leaders[leader.place.offset] = leader
            solved = equation[0] is leader and equation[1:2] and equation[1].kind == "="
            beside_primes = any("'" in token.spelling for token in equation)
            if beside_primes and not solved and _could_be_a_power(leader):
                yield _power_or_derivative(leader, fatal=False)
        leaders |= {token.place.offset: token for token in _unsolved(equation, passage)}
    orders = {t.value: t.order for t in sorted(leaders.values(), key=lambda t: t.order)}
    highest = max(orders.values(), default=0)
    plain_powers = any((a.kind, b.kind) == ("^", "number") for a, b in pairwise(passage.tokens))
    for token in passage.derivatives if passage.has_equations else ():
        if not _is_raised(token) or token.place.offset in leaders:
            continue
        lower = token.order < orders.get(token.value, 0)
        if not lower and (token.order > highest or _could_be_a_power(token)):
            yield _power_or_derivative(token, fatal=not _has_braces(token))
        elif _could_be_a_power(token) and not plain_powers:
            yield _power_or_derivative(token, fatal=False)


def in_expressions(passage: Passage) -> Iterator[Doubt]:
    """In a Lagrangian, a term with no other variable than a derivative would drop out."""
    given = passage.tokens
    for product in passage.products if not passage.has_equations else ():
        others = passage.count_variables(product[0].start, product[-1].stop) > 1
        for factor in product:
            token, after = given[factor.start], given[factor.start + 1 : factor.start + 3]
            kinds = [t.kind for t in after]
            bracketed = kinds in ([")", "^"], ["}", "^"])
            squared = kinds[0] == "^" or (bracketed and not passage.is_of_a_call(factor.start + 1))
            if _is_raised(token) and not squared and not (others and _has_braces(token)):
                yield _power_or_derivative(token, fatal=not others or _could_be_a_power(token))
            elif _is_raised(token) and _could_be_a_power(token):
                yield _power_or_derivative(token, fatal=False)


def order_zero(passage: Passage) -> Iterator[Doubt]:
    for token in passage.tokens:
        if token.kind == "name" and "^" in token.spelling:
            yield _power_or_derivative(token, fatal=False)


def _is_raised(token: Token) -> bool:
    return token.kind == "derivative" and "^" in token.spelling


def _has_braces(token: Token) -> bool:
    return "{" in token.spelling.partition("^")[2]


def _could_be_a_power(token: Token) -> bool:
    return token.order <= _MOST_PRIMES and not _has_braces(token)


def _power_or_derivative(token: Token, fatal: bool) -> Doubt:
    name, order = token.value, token.order
    primes = name + "'" * order if order < 9 else f"diff({name}, t, {order})"
    reading = "could be a power or a derivative" if fatal else "was read as a derivative"
    remedy = f"for a power write {name}^{order}, and for a derivative write {primes}"
    return Doubt(token.place, f"{name}^({order}) {reading}; {remedy}", fatal)


def _equations(given: Sequence[Token]) -> Iterator[list[Token]]:
    equation: list[Token] = []
    for token in given:
        if token.kind in (*SEPARATORS, "end"):
            yield equation
            equation = []
        else:
            equation.append(token)


def _unsolved(equation: Sequence[Token], passage: Passage) -> list[Token]:
    """The package prints 0 = ... where the highest derivatives are coupled or have factors."""
    raised = [k for k, t in enumerate(equation) if _is_raised(t) and not _could_be_a_power(t)]
    if not raised or [token.spelling for token in equation[:2]] != ["0", "="]:
        return []
    alone = all(equation[k - 1].kind in ("+", "-", "=") for k in raised)
    return [] if alone and len(passage.variables) == 1 else [equation[k] for k in raised]


def _leader(equation: Sequence[Token]) -> Token | None:
    """Return the x^(n) that is the only derivative of the equation, or is in its first term."""
    found = [k for k, token in enumerate(equation) if token.kind == "derivative"]
    if not found or not _is_raised(first := equation[found[0]]):
        return None
    if len(found) == 1:
        return first
    depth = 0
    for k, token in enumerate(equation[: found[0]]):
        depth += (token.kind in CLOSING) - (token.kind in CLOSING.values())
        if token.kind == "=" or (token.kind in ("+", "-") and k and depth <= 0):
            return None
    solved_for_another = equation[-2].kind == "=" and "'" in equation[-1].spelling
    return None if solved_for_another and found[0] + 3 < len(equation) else first
