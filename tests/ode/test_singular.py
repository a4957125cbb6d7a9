"""First-order systems K grad U with a singular K that nobody gave."""

import naive
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from sage.all import QQ, PolynomialRing, loads, matrix, prod, vector

from sage_polarization import NotApplicableError, discretize, systems

EQUATION = "a' = b^2 - c^2; b' = c^2 - a^2; c' = a^2 - b^2"


@st.composite
def fields(draw):
    """Return K grad U for a K of rank at most 2 or 4, in 3 to 7 dimensions."""
    d, entries = draw(st.integers(3, 7)), st.sampled_from([0, 1, -1, 2])
    x = PolynomialRing(QQ, d, "u").gens()
    K = matrix(QQ, d, d)
    for _ in range(draw(st.integers(1, min(2, (d - 1) // 2)))):
        u, v = (vector(draw(st.lists(entries, min_size=d, max_size=d))) for _ in range(2))
        K += u.outer_product(v) - v.outer_product(u)
    terms = st.lists(st.lists(st.sampled_from(x), min_size=1, max_size=3), min_size=1, max_size=5)
    U = sum(k * prod(factors) for k, factors in enumerate(draw(terms), 1))
    return list(K * vector(U.parent(), U.gradient()))


@given(fields())
def test_K_is_found_with_its_casimirs(f):
    assume(any(f))
    S = discretize(f, order=1)
    K, U = S.structure_matrix(), S.potential()
    assert K.transpose() == -K and naive.field(U, K, 1) == list(S.vector_field())
    casimirs = matrix(QQ, [c.gradient() for c in S.casimirs()], ncols=len(f))
    assert casimirs.rank() == len(f) - K.rank() and casimirs * K == 0
    assert [verdict.status for verdict in S.verify().values()] == ["proved"] * 4


def test_the_integral_is_constant_along_a_naive_orbit():
    S, h = discretize(EQUATION), QQ((1, 3))
    orbit = [[QQ(1), QQ(2), QQ(5)]]
    for _ in range(3):
        orbit.append(naive.step(list(S.vector_field()), orbit[-1:], h))
    values = {naive.evaluate(S.conserved_quantity(), naive.named(S, orbit[k:], h)) for k in (0, 2)}
    assert values == {S.conserved_quantity_at(orbit[:2], h)} and values != {0}
    assert S.casimirs() == [sum(S.variables())] and S.verify_conserved(S.casimirs()[0])
    assert loads(S.dumps()).conserved_quantity() == S.conserved_quantity()


def test_with_parameters_it_is_certified_and_has_a_modified_energy():
    S = discretize("x' = k*y^2 - z^2 + s; y' = z^2 - x^2; z' = x^2 - k*y^2 - s")
    assert S.structure_matrix().rank() == 2 and S.verify()["conservation"]
    script = S.certificate()
    assert "conservation(S, H, MULTIPLIERS)" in script
    exec(script, {"__name__": "certificate"})
    E, right_sides = naive.flat(S.modified_energy(2)), S.modified_equation(2)
    *x, epsilon, _, _ = E.parent().gens()
    rate = sum(E.derivative(v) * naive.flat(F) for v, F in zip(x, right_sides))
    assert (rate / epsilon**4).denominator().is_constant() and E.derivative(epsilon) != 0


@pytest.mark.parametrize("S", [systems.euler_top(), systems.lorenz(), systems.volterra_chain(4)])
def test_a_field_with_no_constant_K_has_none(S):
    assert S.verify()["conservation"].status == "not applicable"
    with pytest.raises(NotApplicableError, match="there is no Casimir"):
        S.casimirs()
