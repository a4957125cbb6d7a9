"""Rules of doubt about indices."""

import re
from collections.abc import Iterator

from ..tokens import NAMED
from ..vocabulary import stem
from .passage import Doubt, Passage, declaring, refusal, warning

_GIVE_A_RANGE = "give the index a range, as in i = 1..3, or write out each equation"


def shifted_indices(passage: Passage) -> Iterator[Doubt]:
    for token in passage.tokens:
        index = token.value.partition("_")[2] if token.kind in NAMED else ""
        letters = set(re.findall("[A-Za-z]", index.replace("minus", "")))
        if re.search(r"[-+*]", index) and not letters <= passage.lattice.bound():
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
            yield warning(
                name,
                f"{name.value}{shift} was read as a sum; for an index write {front}_"
                f"{{{name.value[-1]}{shift}}}, and otherwise write {name.value} {' '.join(shift)}",
            )


def upper_indices(passage: Passage) -> Iterator[Doubt]:
    """Nobody writes the power 1 of a derivative, but geometers number their coordinates so."""
    for k, token in enumerate(passage.tokens):
        if token.kind == "derivative" and re.match(
            r"\^\{?1(?![\d./])", passage.spelt(k + 1, k + 5)
        ):
            yield warning(
                token,
                f"^1 was read as a power; write an index below, as in {token.value}_1, and "
                "otherwise leave the ^1 out",
            )


def free_indices(passage: Passage) -> Iterator[Doubt]:
    """Without a range, x_i and x_j are two unrelated names."""
    bound = passage.lattice.bound()

    def free(name: str) -> set[str]:
        indices = [index for index in name.split("_")[1:] if set(index) <= set("ijklmn")]
        return set("".join(indices)) - bound if "in" not in indices else set()

    variables = list(dict.fromkeys(token.value for token in passage.derivatives))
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
        message = (
            f"{indexed[0]} was read as one variable, but its index looks free; {_GIVE_A_RANGE}"
        )
        remedy = declaring(" ".join(variables), "variables")
        yield warning(passage.derivatives[0], f"{message}, or {remedy}")
