"""The values of ``compiled=`` that tests of runs go through."""

from importlib.util import find_spec

import pytest

NUMBA = pytest.mark.skipif(not find_spec("numba"), reason="the extra 'fast' is not installed")
ENGINES = [False, pytest.param(True, marks=NUMBA)]
