import naive
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import GF, QQ, ZZ, var
from strategies import polynomials

from sage_polarization import InputError, TooLargeError, polarize

x, y = QQ["x, y"].gens()


@given(st.data(), st.integers(1, 3), st.integers(1, 5))
def test_agrees_with_inclusion_exclusion(data, d, n):
    F = data.draw(polynomials(d, n))
    result = polarize(F, n)
    generators = result.parent().gens()
    assert result == naive.pol(F, [generators[j * d : (j + 1) * d] for j in range(n)])


def test_the_papers_examples_of_lower_degree():
    x0, _, x1, _, x2, _ = polarize(x, 3).parent().gens()
    assert polarize(x, 3) == (x0 + x1 + x2) / 3
    assert polarize(x**2, 3) == (x0 * x1 + x0 * x2 + x1 * x2) / 3


def test_other_rings_and_forms():
    u, a = var("u, a")
    assert str(polarize(ZZ["u"].gen(), 2)) == "1/2*u_0 + 1/2*u_1"
    assert str(polarize(a * u**2, 2, variables=[u])) == "a*u_0*u_1"
    assert polarize([x, y**2], 2) == [polarize(x, 2), polarize(y**2, 2)]
    assert str(polarize(GF(5)["u"].gen() * 2, 2)) == "u_0 + u_1"
    assert polarize(0.5 * x, 2) == polarize(x / 2, 2)


def test_refusals():
    with pytest.raises(InputError, match="degree 3"):
        polarize(x**3, 2)
    with pytest.raises(InputError, match="at least 1"):
        polarize(x, 0)
    with pytest.raises(InputError, match="characteristic 3"):
        polarize(GF(3)["u"].gen(), 3)
    with pytest.raises(TooLargeError, match="terms"):
        polarize(x**20 * y**20, 60)
