"""Rules of doubt about derivatives and the time."""

import re
from collections.abc import Iterable, Iterator

from ....algebra.tree import Node, Place
from ...evaluation import primed
from ...rates import ZERO, without_rates
from ..tokens import Token
from ..vocabulary import ORDINARY, is_letter, spelt_derivative, stem
from .passage import Doubt, Passage, declaring, read_as, refusal, warning
from .words import splits

_PARTIAL = r"(\\[dt]?frac\W*)?(∂|\\partial)"
_BY_D = ("d/dt", "diff")  # the spellings of derivatives that name their time
_COORDINATE = "xi|zeta|eta|tau|[xyztX]"
_IN_SPACE = (
    "reads as a derivative in space, but the method takes ordinary equations; discretize the space "
    "first"
)


def explicit_time(name: str) -> str:
    return (
        f"{name} reads as the time, which cannot stand here; if it is a constant, "
        f"{declaring(name)}, or rename it"
    )


def one_time(passage: Passage) -> Iterator[Doubt]:
    times = passage.unknowns.times
    for time, token in times.items():
        if time in passage.variables and time not in {"t", *passage.clocks}:
            yield refusal(
                token,
                f"this is a derivative by the variable {time}, or a function of it; work it out, "
                f"or for a product write * before the bracket",
            )
    if len(times) > 1:
        message = f"the derivatives are by {' and '.join(sorted(times))}; use one time"
        yield refusal(list(times.values())[-1], message)


def times_in_the_equation(passage: Passage) -> Iterator[Doubt]:
    times, given = passage.unknowns.times.keys() or {"t"}, passage.tokens
    if "t" in passage.parameters and "t" not in times:
        yield refusal(passage.parameters["t"], explicit_time("t"))
    for k, token in enumerate(given):
        if token.kind != "name" or token.value not in times:
            continue
        called = k > 1 and given[k - 1].kind in "([" and not given[k - 1].space
        function = given[k - 2] if called and given[k - 2].kind in ("name", "derivative") else None
        if function and function.value in passage.variables and given[k + 1].kind in "+-":
            if token.value in passage.parameters or passage.unknowns.times or function.order:
                yield refusal(function, "this is a delay, and the method takes ordinary equations")
            yield warning(
                function, f"this delay was read as a product; write {function.value}*(...)"
            )
        elif token.value not in passage.parameters:
            continue
        elif function and given[k + 1].kind in ")]":
            yield refusal(
                function,
                f"{function.value} depends on the time {token.value}, but has no equation; add "
                f"one, or write {function.value} alone for a constant",
            )
        elif called and given[k - 2].kind in ")]}" and given[k + 1].kind in ")]":
            yield refusal(
                given[k - 1],
                f"what stands before this argument {token.value} is not understood as a variable; "
                'write an index plainly, as in u[n+1], and add "; periodic" in the place of Mod. '
                "For a product write * before the bracket",
            )
        elif not passage.time:
            yield refusal(token, explicit_time(token.value))


def arguments_of_some(passage: Passage) -> Iterator[Doubt]:
    """In x'' + x'(a) = 0, a is hardly the time."""
    for time, token in passage.unknowns.times.items():
        stray = token.kind == "derivative" and time != "t" and time not in passage.clocks
        if stray and any(other.value == token.value for other in passage.unknowns.bare):
            yield refusal(
                token,
                f"{time} could be the time or a factor; write * before the bracket, or give every "
                f"derivative its ({time})",
            )


def independent_variable(passage: Passage) -> Iterator[Doubt]:
    """In y'' = x*y, the x may be the independent variable, which primes do not name."""
    if passage.unknowns.times or not any("@" not in t.spelling for t in passage.unknowns.bare):
        return
    stems = {stem(name) for name in passage.variables}
    suspects = {"x"} - stems
    if stems <= {"w", "u", "y", "f"}:
        suspects.add("z")
    radii = passage.parameters.keys() & {"r", "xi"}
    if radii and passage.highest_order == 2 and "x" not in stems:
        for product in passage.products:  # the radius of u'' + 2/r u'
            factors = [pair for f in product for pair in _factors(f.node, f.joint == "/")]
            if any(node.kind == "derivative" for node, _ in factors):
                divisors = {node.value for node, below in factors if below and node.kind == "name"}
                suspects |= divisors & radii
    named = (k for k, _ in passage.undeclared if passage.tokens[k + 1].kind == "=")
    suspects -= {passage.tokens[k].value for k in named if passage.starts_equation(k)}
    for name in sorted(suspects & passage.parameters.keys()):
        token, y = passage.parameters[name], passage.unknowns.bare[0].value
        remedy = f"if it is the independent variable, write each derivative as in {y}'({name})"
        if name in passage.in_functions:
            yield refusal(token, f"{name} could be a constant; {remedy}, or {declaring(name)}")
        yield read_as(token, "a constant parameter", remedy)


def _factors(node: Node, below: bool) -> list[tuple[Node, bool]]:
    """Return the factors of nested products and fractions, each with whether it divides."""
    if node.kind not in ("product", "negative", "reciprocal"):
        return [(node, below)]
    below ^= node.kind == "reciprocal"
    return [pair for part in node.parts for pair in _factors(part, below)]


def _by_subscript(name: str) -> tuple[str, str, int]:
    """Return u, the letters and the order for u_xx, u_{2x} or u_{,xt}; the order is 0 if none."""
    front, _, index = name.rpartition("_")
    if not re.fullmatch(rf"(?:[1-9]?(?:{_COORDINATE}))+|rr+", index):
        return front, "", 0
    steps = re.findall(rf"([1-9]?)({_COORDINATE}|r)", index)
    letters = " ".join(sorted({letter for _, letter in steps}))
    return front.rstrip("_"), letters, sum(int(count or 1) for count, _ in steps)


def only_subscripts(passage: Passage) -> Iterator[Doubt]:
    """A travelling wave is often written u_xxx + 6 u u_x = c u_x."""
    if passage.variables or not passage.has_equations:
        return
    found = {name: _by_subscript(name) for name in reversed(passage.parameters)}
    found = {name: jet for name, jet in found.items() if jet[2]}
    if any(front in passage.names or order > 1 for front, _, order in found.values()):
        token, (letters, *others) = passage.parameters[min(found)], {j[1] for j in found.values()}
        if others or " " in letters:
            yield refusal(token, f"{token.value} {_IN_SPACE}")
        primes = [f"{primed(front, order)} for {name}" for name, (front, _, order) in found.items()]
        yield refusal(
            token,
            f"a subscript is a derivative only if it is t; if {letters} is the independent "
            f"variable, write {', '.join(primes[:12])}",
        )


def subscripts(passage: Passage) -> Iterator[Doubt]:
    """Beside a variable u, the names u_x and u_t are hardly constants."""
    for_a_pde = any(t.spelling == "jet" or _is_partial(t) for t in passage.derivatives)
    in_primes = any(re.search("['^]", token.spelling) for token in passage.derivatives)
    time = passage.time_name
    for name, token in passage.parameters.items():
        front, letters, order = _by_subscript(name)
        derivative = order > 0 and front in passage.variables
        if for_a_pde and (derivative and letters != "t" or re.fullmatch("Delta|[a-z]xx+", name)):
            yield refusal(token, f"{name} {_IN_SPACE}, or {declaring(name)}")
        spelt = primed(front, order) if in_primes else f"diff({front}, {time}, {order})"
        rewriting = f"write {spelt} for {name}"
        if derivative and letters == "t" and name.endswith("t" * order):
            if not passage.has_equations:  # in a Lagrangian it is one
                continue
            if order <= passage.highest_order:  # the name is taken
                message = f"{name} is a derivative only in a text with no other kind; {rewriting}"
                yield refusal(token, f"{message}, or rename it if it is a parameter")
        of_an_energy = front in ("H", "U", "V") and name.rpartition("_")[2] in passage.variables
        if derivative or of_an_energy:
            ordinary = letters == time or (in_primes and " " not in letters)
            remedy = rewriting if ordinary else "discretize the space first"
            remedy = "write it out" if of_an_energy else remedy
            yield read_as(token, "a parameter", f"if it is a derivative, {remedy}")


def _is_partial(token: Token) -> bool:
    return bool(re.match(_PARTIAL, token.place.ahead(20)))


def partial_derivatives(passage: Passage) -> Iterator[Doubt]:
    for token in list(filter(_is_partial, passage.derivatives))[:1]:
        yield warning(token, "∂ was read as an ordinary derivative; if it is one, write d for ∂")


def names_of_derivatives(passage: Passage) -> Iterator[Doubt]:
    """Beside x'', the xdot or dxdt of a program is hardly a constant."""
    for name, token in passage.parameters.items():
        variable, order = spelt_derivative(name) or ("", 0)
        if variable in passage.variables:
            yield read_as(token, "a parameter", f"for a derivative write {primed(variable, order)}")


def dots_and_space(passage: Passage) -> Iterator[Doubt]:
    """A dot is a derivative by the time, so beside it a d/dx is one in space."""
    dotted = {token.value for token in passage.derivatives if "@" in token.spelling}
    for token in passage.derivatives if passage.unknowns.times.keys() & set("xyzr") else ():
        if token.spelling in _BY_D and token.value in dotted:
            yield refusal(
                token,
                "beside a dot this reads as a derivative in space; discretize the space first, or "
                "write all derivatives in one way",
            )


def dots_and_primes(passage: Passage) -> Iterator[Doubt]:
    """Beside a dot or a d/dt, a prime is often a derivative in space."""
    in_time = {t.value for t in passage.derivatives if t.spelling in _BY_D or "@" in t.spelling}
    for token in passage.derivatives if not passage.from_a_program else ():
        if "'" in token.spelling and token.value in in_time:
            yield warning(
                token,
                f"the primes on {token.value} were read as derivatives by the time too; if they "
                "are, write all derivatives in one way",
            )


def differentials(passage: Passage) -> Iterator[Doubt]:
    """A dt that is left over may belong to a derivative that was not recognized."""
    for k, token in passage.undeclared:
        if token.value not in ("dt", "dtau", "dt2"):
            continue
        above = passage.tokens[max(k - 2, 0)]
        variable = above.value.rpartition("d")[2] if above.kind == "name" else ""
        if variable in passage.variables and variable != above.value:
            yield refusal(above, "put * between a factor and a derivative, as in c*dx/dt")
        yield read_as(token, "a parameter", "write a derivative as dx/dt or d^2x/dt^2")


def reach_of_an_operator(passage: Passage) -> Iterator[Doubt]:
    """In d/dt x y or d/dt (x - 1)/y, is y differentiated too?"""
    remedy = "put brackets round it or round the product, as in (d/dt x)*y or d/dt (x*y)"
    for product, left, right in passage.neighbours():
        token, *rest = (t for t in passage.tokens[left.start : left.stop] if t.kind not in "+-")
        if not token.is_prefix:
            continue
        if passage.count_variables(right.start, product[-1].stop):
            yield refusal(token, f"d/dt could act on one factor or on the product; {remedy}")
        # In d/dt m x, the reach of d/dt decides which name is the variable.
        on_a_name = not rest or rest[0].kind == "name"
        if on_a_name and right.joint != "/" and right.node.kind != "number":
            yield warning(token, f"d/dt was read as acting on one factor; {remedy}")


def unsettled_variables(passage: Passage) -> Iterator[Doubt]:
    """In (m*x)' = 1, either name may be the variable."""
    if found := passage.unknowns.unsettled:
        yield _which_vary(found[0].place, [token.value for token in found])


def _which_vary(place: Place, names: Iterable[str]) -> Doubt:
    message = (
        f"it is not clear which of {', '.join(list(dict.fromkeys(names))[:12])} vary under this "
        "derivative; list all variables with variables= (--variables in the shell)"
    )
    return Doubt(place, message, True)


def lost_in_a_derivative(passage: Passage) -> Iterator[Doubt]:
    """Nobody differentiates a constant on purpose, or adds one under a derivative."""
    indices, start = passage.lattice.bound(), len(passage.tokens)
    for rate in reversed(passage.rates):  # each before those inside it
        outermost, start = rate.start < start, min(start, rate.start)
        if passage.varies(rate) and not outermost:
            continue
        token, names = passage.tokens[rate.start], rate.node.names().keys()
        doubtful = sorted((names & passage.parameters.keys()) - indices - passage.moving)
        if not passage.varies(rate):
            if doubtful and not passage.variables:
                yield _which_vary(token.place, doubtful)
            remedy = "; if a name in it varies, give its equation, or list it in variables="
            yield refusal(token, ZERO + remedy * bool(doubtful))
        if doubtful:
            kept = without_rates(rate.node, passage.moving).names()
            for name in (name for name in doubtful if name not in kept):
                how = "add its equation" if passage.has_equations else "list it in variables="
                yield refusal(
                    token,
                    f"{name} would be a constant, and drop out of this derivative; if it varies, "
                    f"{how}, and otherwise {declaring(name)}",
                )


def products_as_variables(passage: Passage) -> Iterator[Doubt]:
    """In d/dt (xy) = x, the variable xy is rather a product."""
    operands = [t for t in passage.derivatives if t.spelling in _BY_D]
    operands += [passage.tokens[r.start + 1] for r in passage.rates if r.stop - r.start == 4]
    letters = set(filter(is_letter, passage.names))
    for token in operands if not passage.from_a_program else ():
        name = token.value
        if name not in passage.variables or name in passage.declared or token.is_whole:
            continue
        ways = splits(name, letters | {name[0]} if name[1:] in passage.parameters else letters)
        if ways and not is_letter(name):
            names = dict.fromkeys(t.value for t in passage.tokens if t.value in passage.variables)
            remedy = f"for a product write ({'*'.join(ways[0])})"
            yield read_as(token, "one variable", remedy, declaring(" ".join(names), "variables"))
            return


def stray_dots(passage: Passage) -> Iterator[Doubt]:
    """A PDF gives the dots of ẍ before or after their letter."""
    for token in passage.derivatives:
        if match := re.match(r"(\w)[˙¨]([^\W\d])", token.place.ahead(3)):
            primes = "'" * token.order
            yield warning(
                token,
                f"the dots were read as those of {match[1]}; write {match[1]}{primes}*{match[2]} "
                f"or {match[1]}*{match[2]}{primes}",
            )


def glued_variables(passage: Passage) -> Iterator[Doubt]:
    """In my'' = -g, a variable my that occurs nowhere else is rather m times y."""
    plain = {token.value for token in passage.tokens if token.kind == "name"}
    for token in passage.derivatives:
        name = token.value
        primed = token.ends_a_word and "*" not in passage.style.code
        two = is_letter(name[1:]) and not is_letter(name) and name[1:] not in passage.variables
        if primed and two and name not in plain and name not in {*passage.declared, *ORDINARY}:
            listing = declaring(" ".join(passage.differentiated), "variables")
            remedy = f"for a product write {name[0]}*{name[1:]}"
            yield read_as(token, "one variable", remedy, listing)
            return
