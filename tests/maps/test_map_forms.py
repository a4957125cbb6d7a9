"""Iterates, the Jacobian matrix, the compact map, and points without a list around them."""

import naive
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from kinds import KINDS, Values, scheme
from sage.all import QQ, dumps, loads, matrix, vector
from strategies import as_text, equations, fields, points, step_sizes

from sage_polarization import (
    InputError,
    SelfCheckError,
    TooLargeError,
    discretize,
    memory_limit,
    systems,
)
from sage_polarization.maps.expanded import ExpandedMap
from sage_polarization.polarization.compact_step import CompactStep

THIRD = QQ(1) / 3


def solved(compact, values):
    """Return the new point, from the definitions and the linear system at some values."""
    values = Values(values)
    values.update({str(s): naive.evaluate(F, values) for s, F in compact.definitions().items()})
    B, r = compact.system()
    B = matrix(QQ, [[naive.evaluate(entry, values) for entry in row] for row in B])
    assume(B.is_invertible())
    return B.inverse() * vector(QQ, [naive.evaluate(entry, values) for entry in r])


@pytest.mark.parametrize("kind", KINDS)
def test_the_compact_map_expands_to_the_components(kind):
    for Psi in scheme(kind).map(), scheme(kind).map().inverse():
        assert Psi.compact().expand() == Psi.components()
        assert loads(dumps(Psi.compact())) == Psi.compact() != Psi.inverse().compact()


@given(equations(), step_sizes, st.data())
def test_the_compact_map_solves_any_scheme(P, epsilon, data):
    S = discretize(
        "; ".join(f"{as_text(F)} = 0" for F in P), variables="xy"[: len(P)].replace("", " ")
    )
    x = data.draw(points(S.span(), len(P)))
    new = solved(S.map().compact(), naive.named(S, x, epsilon))
    assert new == naive.general_step(P, x, epsilon)
    assert solved(S.map().inverse().compact(), naive.named(S, [*x[1:], new], epsilon)) == vector(
        x[0]
    )


@given(fields(), st.data())
def test_the_papers_symbols_are_the_polarized_monomials(field, data):
    m, f = field
    S = discretize(f, order=m)
    x = data.draw(points(m, len(f)))
    for symbol, F in S.map().compact().definitions().items():
        name, value = str(symbol), naive.evaluate(F, naive.named(S, x, THIRD))
        if name.endswith("_hat"):
            assert naive.difference([*(p["xyz".index(name[0])] for p in x), value], THIRD) == 0
        else:
            monomial = f[0].parent().monomial(*map(int, name.split("_")[1:]))
            assert value == naive.pol(monomial, x)


def test_a_map_far_too_large_to_expand_is_compact():
    R = QQ["x, y"]
    x, y = R.gens()
    f = [(1 + x + 2 * y) ** 10, (2 - x + y) ** 10]
    Psi = discretize(f, order=9).map()
    with pytest.raises(TooLargeError):
        Psi.components()
    assert "B^-1" in str(Psi.compact()) and len(str(Psi.compact()).splitlines()) < 100
    assert len(Psi.compact().system()[0].base_ring().gens()) == 18 + 2 + 54


def test_a_determinant_stays_a_matrix_only_where_that_is_shorter():
    assert "B^-1" in str(systems.lorenz().map().compact())
    assert "B^-1" not in str(discretize("x' = y; y' = -x^2").map().compact())


@pytest.mark.parametrize("kind", ["Kahan", "damped", "denominator", "Hamiltonian"])
@pytest.mark.parametrize("k", [-2, 0, 2])
def test_iterates_follow_the_orbit(kind, k):
    S, values = scheme(kind), Values()
    n, names = S.span(), list(map(str, S.variables()))
    x = [[values[f"{name}_{j}"] for name in names] for j in range(n)]
    numeric = S.specialize({str(a): values[str(a)] for a in S.parameters()})
    orbit = numeric.orbit(x, values["epsilon"], k)
    expected = [c for j in range(k, k + n) for c in orbit[j]]
    assert [naive.evaluate(F, values) for F in S.map().components(k)] == expected


def test_iterates_are_in_lowest_terms():
    (F,) = discretize("x' = x^2").map().components(7)
    assert naive.flat(F).denominator().degree() == 2


@pytest.mark.parametrize("kind", ["Kahan", "damped", "mixed orders", "taken names"])
def test_the_jacobian_matrix_is_the_derivative(kind):
    for Psi in scheme(kind).map(), scheme(kind).map().inverse():
        J, values = Psi.jacobian_matrix(), Values()
        for row, F in zip(J, map(naive.flat, Psi.components())):
            slopes = [F.derivative(x) for x in F.parent().gens()[: J.ncols()]]
            assert [naive.flat(entry) for entry in row] == slopes
        at = matrix(QQ, [[naive.evaluate(entry, values) for entry in row] for row in J])
        assert at.det() == naive.evaluate(Psi.jacobian_determinant(), values)


def test_what_is_too_large_or_no_number_is_refused():
    Psi = systems.henon_heiles().map()
    with memory_limit(0.001), pytest.raises(TooLargeError, match="orbit"):
        Psi.components(50)
    with pytest.raises(TypeError, match="integer"):
        Psi.components(1.5)


def test_a_wrong_iterate_or_derivative_is_withheld(monkeypatch):
    Psi = discretize("x'' = -x^3").map()
    components, derivatives = ExpandedMap.components, ExpandedMap.jacobian_matrix
    with monkeypatch.context() as patch:
        patch.setattr(ExpandedMap, "components", lambda self, k: components(self, k + 1))
        for k in 2, -2:
            with pytest.raises(SelfCheckError, match="the iterate"):
                Psi.components(k)

    def reversed_row(k):
        def wrong(Psi):
            rows = derivatives(Psi)
            return [row[::-1] if i == k else row for i, row in enumerate(rows)]

        return wrong

    for k in 0, 1:
        monkeypatch.setattr(ExpandedMap, "jacobian_matrix", reversed_row(k))
        for either in Psi, Psi.inverse():
            with pytest.raises(SelfCheckError, match="the Jacobian matrix"):
                either.jacobian_matrix()


@pytest.mark.parametrize(
    "name, spoil, use",
    [
        ("entries", lambda entries: {**entries, (0, 0): 2 * entries[0, 0]}, str),
        ("definitions", lambda F: {**F, "s_2": F["s_2"] + 1}, lambda c: c.definitions()),
        ("new_point", lambda point: [q[::-1] for q in point], lambda c: c.new_point()),
    ],
)
def test_a_wrong_compact_map_is_withheld(name, spoil, use, monkeypatch):
    right = getattr(CompactStep, name).func
    monkeypatch.setattr(CompactStep, name, property(lambda self: spoil(right(self))))
    with pytest.raises(SelfCheckError, match="compact map"):
        use(discretize("x'' = -x^3").map().compact())


@pytest.mark.parametrize("bare", [list, tuple, vector])
def test_at_span_1_a_point_needs_no_list(bare):
    S, (x, y) = discretize("x' = y; y' = -x^2"), QQ["x, y"].gens()
    point = bare([2, 3])
    new = naive.step([y, -(x**2)], [point], THIRD)
    assert S.step(point, THIRD) == S.orbit(point, THIRD, 1)[1] == new
    assert S.map()(point, THIRD) == [new] and S.map().inverse()(new, THIRD) == [vector(point)]
    runs = [S.integrate(start, 0.1, 3) for start in (point, [point])]
    assert runs[0].points().tolist() == runs[1].points().tolist()


def test_in_one_variable_a_point_is_a_number():
    S = discretize("x' = x^2")
    assert S.step(2, THIRD) == S.step([2], THIRD) == S.orbit(2, THIRD, 1)[1] == vector([6])


def test_at_a_wider_span_a_bare_point_is_not_guessed_at():
    with pytest.raises(InputError):
        discretize("x' = y; y' = -x^3").step([2, 3], THIRD)


def test_a_compact_map_has_a_limit_on_its_symbols(monkeypatch):
    monkeypatch.setattr("sage_polarization.polarization.compact_step._MOST_SYMBOLS", 10)
    with pytest.raises(TooLargeError, match="points and symbols, and may have 10"):
        systems.fpu_chain(4).map().compact()
