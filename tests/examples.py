"""Running examples written at Sage's prompt with Python's doctest."""

import doctest
import re
from io import StringIO

import sage.all
from sage.repl.preparse import preparse

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


class Checker(doctest.OutputChecker):
    def check_output(self, want, got, optionflags):
        # As at Sage's prompt, an error is shown without its module.
        got = re.sub(r"^sage_polarization\.support\.errors\.", "", got)
        return super().check_output(want, got, optionflags)


def failures(text, name):
    """Return the report on the examples in a text that fail, and how many examples there are."""
    text = re.sub(r"(?m)^(\s*)sage: ", r"\1>>> ", text)
    text = re.sub(r"(?m)^(\s*)\.\.\.\.: ?", r"\1... ", text)
    test = doctest.DocTestParser().get_doctest(text, dict(vars(sage.all)), name, name, 0)
    for example in test.examples:
        example.source = preparse(example.source.rstrip("\n")) + "\n"
    report = StringIO()
    doctest.DocTestRunner(Checker(), verbose=False, optionflags=FLAGS).run(test, out=report.write)
    return report.getvalue(), len(test.examples)
