"""
The command line: ``sage-polarization table | verify | run | explore``.

The exit status is 0 on success, 1 if a claim is not proved or a run stops early, 2 for bad usage,
input or output, 130 after Ctrl-C, and 141 if a closed pipe cut the output.
"""

import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

from ..display.document import Document
from ..reports.summaries import summary
from ..reports.tables import verification_table
from ..support.errors import InputError, NotApplicableError, SelfCheckError, TooLargeError
from ..support.limits import memory_limit
from ..support.writing import replacing, would_replace
from .arguments import parser
from .explore import explored
from .files import check_distinct, check_writable, flushed_output
from .source import read_scheme

_FORMATS = {
    ".tex": "latex",
    ".md": "markdown",
    ".json": "json",
    ".wl": "mathematica",
    ".m": "mathematica",
    ".mpl": "maple",
    ".py": "sympy",
}
_OUTPUTS = ("certificate", "output", "csv", "plot")


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        with flushed_output():
            return _checked_command(parser().parse_args(arguments))
    except BrokenPipeError:  # the reader, such as head, has seen enough
        return 141
    except (InputError, NotApplicableError, TooLargeError, OSError) as error:
        print(f"sage-polarization: error: {error}", file=sys.stderr)
        return 2
    except SelfCheckError as error:
        print(f"sage-polarization: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("sage-polarization: interrupted", file=sys.stderr)
        return 130


def _checked_command(options: Namespace) -> int:
    _check_outputs(options)
    limit = options.memory_limit
    with nullcontext() if limit is None else memory_limit(limit), warnings.catch_warnings():
        warnings.filterwarnings("always", category=UserWarning)
        warnings.showwarning = _show_warning
        return _command(options)


def _check_outputs(options: Namespace) -> None:
    given = {f"--{option}": getattr(options, option, None) for option in _OUTPUTS}
    if str(given["--certificate"]) == "-":
        raise InputError("--certificate needs the name of a file, such as proof.py")
    outputs = {flag: path for flag, path in given.items() if path and str(path) != "-"}
    for path in outputs.values():
        check_writable(path, getattr(options, "file", None))
    if "--output" not in outputs:
        if sys.stdout is None:
            raise InputError("the standard output is closed; redirect it to a file or to /dev/null")
        outputs["the standard output"] = Path("/dev/stdout")
    check_distinct(outputs)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"sage-polarization: warning: {message}", file=sys.stderr)


def _command(options: Namespace) -> int:
    if options.command == "table":
        return _deliver(verification_table(options.orders), options)
    S = read_scheme(options)
    if options.command == "verify":
        if options.certificate:
            S.certificate(options.certificate)
        return _deliver(summary(S), options)
    if options.command == "explore":
        return _deliver(explored(S, options), options)
    from .run import run  # NumPy is slow to import

    return run(S, options)


def _deliver(document: Document, options: Namespace) -> int:
    """A document that is not all proved never takes the place of an existing file."""
    path = options.output
    by_name = _FORMATS.get(path and path.suffix.lower(), "")
    text = document.render(options.format or (by_name if by_name in document.formats else "text"))
    if path and not document and would_replace(path):
        print(f"sage-polarization: not all is proved, so {path} is unchanged", file=sys.stderr)
        path = None
    if path:
        with replacing(path) as draft:
            draft.write_text(text, encoding="utf-8")
    elif sys.stdout:
        # Under python -u, one long write that a pipe cuts short would raise no error.
        sys.stdout.writelines(text.splitlines(keepends=True))
    return 0 if document else 1
