"""The command ``explore``: look for signs that a scheme is integrable."""

from argparse import ArgumentParser, Namespace

from ..api.scheme import Scheme
from ..display.document import Document
from ..reading.expressions import read_number


def add_explore_options(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--degree", type=int, help="the highest degree of Darboux polynomials")
    add("--epsilon", help="a rational step size, such as 1/2; by default a generic one")
    add("--depth", type=int, metavar="N", help="seek special values of one parameter to iterate N")
    add("--seed", type=int, default=0, help="draws other random samples")


def explored(S: Scheme, options: Namespace) -> Document:
    from ..discovery import explore  # the other commands do without it

    epsilon = None if options.epsilon is None else read_number(options.epsilon, "--epsilon")
    return explore(S, options.degree, options.seed, epsilon=epsilon, depth=options.depth)
