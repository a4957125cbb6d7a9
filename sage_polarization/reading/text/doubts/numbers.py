"""Rules of doubt about numbers that are spelt in ways that read as a product or a sum."""

import re
from collections.abc import Iterator

from ..rewriting import Match
from ..tokens import Token
from .passage import Doubt, Passage, declaring, read_as, refusal


def powers_of_ten(passage: Passage) -> Iterator[Doubt]:
    """A PDF gives 3 × 10−3 and 3 × 107 for powers of ten."""
    given = passage.tokens
    for k, token in enumerate(given):
        if token.kind != "number" or not token.spelling.startswith("10"):
            continue
        after_number = k > 1 and given[k - 1].kind == "*" and given[k - 2].kind == "number"
        sign, exponent = given[k + 1], given[min(k + 2, len(given) - 1)]
        tight = sign.kind == "-" and exponent.kind == "number" and not sign.space + exponent.space
        if token.spelling == "10" and tight and (after_number or not sign.typed("-")):
            typed, power = f"10-{exponent.spelling}", f"10^-{exponent.spelling}"
            reading, other = "a difference", f"10 - {exponent.spelling}"
        elif after_number and re.fullmatch(r"10[1-9]\d?", token.spelling):
            if given[k - 1].typed("*"):
                continue
            typed, power = token.spelling, f"10^{token.spelling[2:]}"
            reading, other = "a whole number", f"({token.spelling})"
        else:
            continue
        remedy = f"if an exponent was lost in copying, write {power}"
        yield read_as(token, reading, remedy, f"write {other}", typed)


def _spellings(passage: Passage, pattern: str) -> Iterator[tuple[Token, Match]]:
    """Return each number at which the user's own text goes on like the pattern."""
    for k, token in enumerate(passage.tokens):
        exponent = k > 0 and passage.tokens[k - 1].kind == "^"
        match = token.kind == "number" and re.match(pattern, token.place.ahead(60))
        if match and not exponent:
            yield token, match


def _rewriting(token: Token, typed: str, reading: str, number: str, product: str) -> Doubt:
    return read_as(token, reading, f"for one number write {number}", f"write {product}", typed)


def swallowed_names(passage: Passage) -> Iterator[Doubt]:
    """Beside a name E or E1, the 2E-3 of 2E-3S or the 2E1 may be no number."""
    names = passage.names | passage.declared
    for token in passage.tokens:
        match = token.kind == "number" and re.fullmatch(r"(.+)([eE])(.+)", token.spelling)
        if match and token.typed(match[1] + match[2]):
            digits, letter, exponent = match.groups()
            if letter in names or letter + exponent in names:
                remedy = f"if it is one write ({digits}*10^{exponent})"
                product = f"write {digits}*{letter}{exponent}"
                yield read_as(token, "one number", remedy, product, match[0])


def suffixes(passage: Passage) -> Iterator[Doubt]:
    """Fortran writes 1.5d-3, and C writes 1.5f."""
    pattern = r"(\d*\.\d*|1)([dD][-+]?\d+)|(\d*\.\d+)f(?=\s*[*/])"
    for token, match in _spellings(passage, pattern):
        digits = match[1] or match[3]
        rest = match[0].removeprefix(digits)
        if re.split("[-+]", rest)[0] in passage.parameters:
            number = f"{digits}e{rest[1:]}" if match[2] else digits
            yield _rewriting(token, match[0], "having a parameter", number, f"{digits}*{rest}")


def mixed_numbers(passage: Passage) -> Iterator[Doubt]:
    for token, match in _spellings(passage, r"(\d+)([¼-¾⅐-⅞]|\\[dt]?frac(?:\d\d|\{\d+\}\{\d+\}))"):
        whole, part = match.groups()
        yield _rewriting(token, match[0], "a product", f"({whole} + {part})", f"{whole}*{part}")


def raised_points(passage: Passage) -> Iterator[Doubt]:
    """Older British print has 0·5 for a half."""
    for token, match in _spellings(passage, r"(\d+)·(\d+)(?![\d.^⁰-⁹¹²³])"):
        if match[2][:2] != "10":
            number, product = (match[0].replace("·", sign) for sign in ".*")
            yield _rewriting(token, match[0], "a product", number, product)


def crosses(passage: Passage) -> Iterator[Doubt]:
    """The x of 3x10^5 is a sign of multiplication."""
    for token, match in _spellings(passage, r"([\d.]+) ?([xX]10)(?=[\^⁻⁰-⁹¹²³])"):
        if match[2] in passage.parameters:
            number, product = f"{match[1]}*10", f"{match[1]}*{match[2]}"
            yield _rewriting(token, match[0], "having a parameter", number, product)


def recurring_decimals(passage: Passage) -> Iterator[Doubt]:
    for token, _ in _spellings(passage, r"\d*\.\d*(?:\\(?:dot|overline|bar)\W*\d|\u0307)"):
        yield refusal(token, "this reads as a recurring decimal; write it as a fraction")


def units(passage: Passage) -> Iterator[Doubt]:
    given = passage.tokens
    for k, token in passage.undeclared:
        if token.value == "s" and k > 2 and given[k - 1].kind == "/":
            length, before = given[k - 2], given[k - 3]
            if length.spelling in ("m", "cm", "km", "rad") and before.kind in ("number", "(", "["):
                reading, remedy = "a quotient of parameters", "remove it if it is a unit"
                yield read_as(length, reading, remedy, declaring("s"), f"{length.value}/s")
