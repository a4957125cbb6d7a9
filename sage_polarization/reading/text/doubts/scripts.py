"""Rules of doubt about subscripts and superscripts: indices, and the order in x^(3)."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..tokens import CLOSING, NAMED, Token, equations_in
from ..vocabulary import letters_of, stem
from .passage import Doubt, Passage, declaring, read_as, refusal, warning

_MOST_PRIMES = 3  # up to this order people write primes, as the package does
_GIVE_A_RANGE = "give the index a range, as in i = 1..3, or write out each equation"


def shifted_indices(passage: Passage) -> Iterator[Doubt]:
    for token in passage.tokens:
        index = token.value.partition("_")[2] if token.kind in NAMED else ""
        if re.search(r"[-+*]", index) and not letters_of(index) <= passage.lattice.bound():
            shown = f"{stem(token.value)}_{{{index}}}"
            yield refusal(token, f"the index of {shown} has no value; {_GIVE_A_RANGE}")


def flattened_indices(passage: Passage) -> Iterator[Doubt]:
    """A PDF gives x_i+1 or un+1 for the next member of a chain."""
    pattern = "_[ijkn]$" if "*" in passage.style.code else "(_|^[A-Za-z])[ijkn]$"
    for name, sign, number in zip(*(passage.tokens[k:] for k in range(3))):
        indexed = name.kind == "name" and re.search(pattern, name.spelling)
        tight = sign.kind in ("+", "-") and not sign.space + number.space
        if indexed and tight and number.spelling in ("1", "2") and name.value in passage.variables:
            shift, front = sign.kind + number.spelling, name.value[:-1].rstrip("_")
            remedy = f"for an index write {front}_{{{name.value[-1]}{shift}}}"
            spaced = f"write {name.value} {' '.join(shift)}"
            yield read_as(name, "a sum", remedy, spaced, name.value + shift)


def upper_indices(passage: Passage) -> Iterator[Doubt]:
    """Nobody writes the power 1 of a derivative, but geometers number their coordinates so."""
    for k, token in enumerate(passage.tokens):
        after = passage.spelt(k + 1, k + 5) if token.kind == "derivative" else ""
        if re.match(r"\^\{?1(?![\d./])", after):
            remedy = f"write an index below, as in {token.value}_1"
            yield read_as(token, "a power", remedy, "leave the ^1 out", "^1")


def free_indices(passage: Passage) -> Iterator[Doubt]:
    """Without a range, x_i and x_j are two unrelated names."""
    bound = passage.lattice.bound()

    def free(name: str) -> set[str]:
        indices = [index for index in name.split("_")[1:] if set(index) <= set("ijklmn")]
        return set("".join(indices)) - bound if "in" not in indices else set()

    variables = passage.differentiated
    indexed = [name for name in variables if free(name) & set("ijkn")]
    stems = {stem(name) for name in (variables if bound else indexed)}
    found = [
        name
        for name in passage.parameters
        if free(name) and (stem(name) in stems or (bound and free(name) & set("ijk")))
    ]
    if found:
        message = f"{found[0]} was read as a parameter, but its index looks free; {_GIVE_A_RANGE}"
        yield warning(passage.parameters[found[0]], f"{message}, or {declaring(' '.join(found))}")
    elif indexed == variables != [] and not passage.declared:
        message = f"{indexed[0]} was read as one variable, but its index looks free"
        remedy = declaring(" ".join(variables), "variables")
        yield warning(passage.derivatives[0], f"{message}; {_GIVE_A_RANGE}, or {remedy}")


def orders_in_equations(passage: Passage) -> Iterator[Doubt]:
    """
    x^(3) is read as a derivative, though people write powers so too.

    That passes in silence if it leads its equation, as in x^(3) = -x. So does an order below a
    leading one, if it is too high for primes, has braces, or the text writes powers as x^2.
    """
    leaders = {}
    for equation in equations_in(passage.tokens) if passage.has_equations else ():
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


def orders_in_expressions(passage: Passage) -> Iterator[Doubt]:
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


def _unsolved(equation: Sequence[Token], passage: Passage) -> list[Token]:
    """Return the x^(n) in an equation 0 = ..., as the package prints one that it cannot solve."""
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
