"""In an inexact field a tiny first pivot costs no digits."""

import naive
import pytest
from sage.all import (
    AA,
    CBF,
    CC,
    CDF,
    CIF,
    GF,
    QQ,
    RBF,
    RDF,
    RIF,
    RR,
    SR,
    LaurentSeriesRing,
    PowerSeriesRing,
    Qp,
    Qq,
    Zp,
    sqrt,
)

from sage_polarization import SingularStepError, discretize

# At epsilon = 1 the first entry of the step's matrix is -z/2.
S = discretize("x' = (2 + z)*x + y; y' = x + y; z' = 0")


def exact_step(z):
    return naive.step(list(S.vector_field()), [[1, 2, z]], QQ(1))


@pytest.mark.parametrize("field", [Qp(5, 10), Zp(5, 10), Qq((5, 2), 10, names="a")], ids=str)
def test_p_adic_numbers(field):
    tiny = discretize("x' = (2 - 2*5^9)*x + y; y' = x + y")
    found = tiny.step([[field(1), field(2)]], 1)
    assert all(c.precision_absolute() >= 10 for c in found)
    assert list(found) == list(naive.step(list(tiny.vector_field()), [[1, 2]], QQ(1)))


@pytest.mark.parametrize("base", [QQ, GF(7), Qp(5, 10)], ids=str)
@pytest.mark.parametrize("ring", [LaurentSeriesRing, PowerSeriesRing])
def test_series(ring, base):
    t = ring(base, "t").gen()
    x, y, _ = S.step([[c.add_bigoh(10) for c in (t**0, 2 * t**0, t**9)]], 1)
    # By hand: x = -(13 + z)/(1 + z) and y = x + 7.
    assert x.prec() >= 10 and y.prec() >= 10
    assert x * (1 + t**9) == -(13 + t**9) and y == x + 7


def test_series_of_one_order_pivot_by_their_coefficients():
    field, z = LaurentSeriesRing(RR, "t"), QQ(1) / 10**14
    found = S.step([[field(1), field(2), field(z)]], 1)
    assert abs(found[0][0] - exact_step(z)[0]) < 1e-13


@pytest.mark.parametrize("field", [RR, RDF, CC, CDF, RIF, CIF, RBF, CBF], ids=str)
def test_floats_intervals_and_balls(field):
    z = QQ(1) / 10**14
    found = S.step([[field(1), field(2), field(z)]], 1)
    assert all(abs(a - field(b)) < QQ(1) / 10**12 for a, b in zip(found, exact_step(z)))


@pytest.mark.parametrize("z", [RIF(-0.9, 9), RBF(RIF(-0.9, 9)), CIF(RIF(-0.9, 9))], ids=str)
def test_an_interval_that_may_be_zero_is_no_pivot(z):
    with pytest.raises(SingularStepError):
        discretize("x' = (2 + z)*x; z' = 0").step([[1, z]], 1)


def test_symbols_have_no_size():
    found = S.step([[SR(1), SR(2), sqrt(2)]], 1)
    x = -(13 + sqrt(2)) / (1 + sqrt(2))
    assert list(map(AA, found)) == list(map(AA, [x, x + 7, sqrt(2)]))
