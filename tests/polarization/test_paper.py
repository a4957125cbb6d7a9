"""The displays of doi:10.46298/ocnmp.18664, and exact cases computed from its definitions."""

import json
from pathlib import Path

import naive
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ, PolynomialRing, matrix, vector
from strategies import gradient_systems, points, ring, step_sizes

from sage_polarization import InputError, discretize, systems, verify_order

# (i, j) stands for <x_i, K^-1 x_j> in T, and for <x^(i), K^-1 x^(j)> in T_0 and E - U.
T = {
    1: {(0, 1): 1},
    2: {(0, 1): 1, (1, 2): 1, (0, 2): -2},
    3: {(0, 1): 1, (1, 2): 1, (2, 3): 1, (0, 2): -3, (1, 3): -3, (0, 3): 3},
    4: {(0, 1): 1, (1, 2): 1, (2, 3): 1, (3, 4): 1, (0, 2): -4, (1, 3): -4, (2, 4): -4}
    | {(0, 3): 6, (1, 4): 6, (0, 4): -4},
}
V = {
    1: {2: 1, 1: 2},
    2: {3: 1, 2: 2, 1: 3},
    3: {1: 4, 2: 3, 3: 2, 4: 1},
    4: {1: 5, 2: 4, 3: 3, 4: 2, 5: 1},
}
T0 = {
    1: {(0, 1): 1},
    2: {(1, 1): 2, (0, 2): -1},
    3: {(1, 2): -5, (0, 3): 1},
    4: {(2, 2): -3, (1, 3): 6, (0, 4): -1},
    5: {(0, 5): 1, (1, 4): -7, (2, 3): 7},
    6: {(0, 6): -1, (1, 5): 8, (2, 4): -8, (3, 3): 4},
}
E = {1: {}, 2: {(1, 1): QQ((1, 2))}, 3: {(1, 2): -1}, 4: {(1, 3): 1, (2, 2): QQ((-1, 2))}}
REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "reference.json").read_text())


def form(coefficients, K, vectors):
    return sum(c * naive.pairing(vectors[i], K, vectors[j]) for (i, j), c in coefficients.items())


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_the_displays(m):
    U = ring(2)(systems.generic(m, 2, seed=m).potential())
    K = [[0, 3], [-3, 0]] if m % 2 else [[2, 1], [1, 5]]
    S = discretize(potential=U, K=K, order=m)
    x = [S.point(j) for j in range(m + 1)]
    assert S.epsilon() ** m * S.kinetic_part() == form(T[m], K, x)
    assert S.potential_part() == sum(w * naive.pol(naive.part(U, k), x) for k, w in V[m].items())
    assert S.conserved_quantity() == S.kinetic_part() + S.potential_part()

    generators = S.energy().parent().gens()
    jets = [generators[2 * k : 2 * k + 2] for k in range(m + 1)]
    V0 = sum(w * naive.part(U, k) for k, w in V[m].items())
    assert S.continuous_limit() == form(T0[m], K, jets) + V0(*jets[0])
    assert S.energy() == form(E[m], K, jets) + U(*jets[0])


@pytest.mark.parametrize("m", T0)
def test_the_limit_at_every_dimension(m):
    evidence = verify_order(m)["limit"].evidence
    assert (evidence["T_0"], evidence["factor"]) == (T0[m], m + 2)


@pytest.mark.parametrize("case", REFERENCE, ids=lambda c: f"{c['order']},{len(c['variables'])}")
def test_reference_data(case):
    U = PolynomialRing(QQ, len(case["variables"]), case["variables"])(case["potential"])
    K = matrix([[QQ(entry) for entry in row] for row in case["K"]])
    S, epsilon = discretize(potential=U, K=K, order=case["order"]), QQ(case["epsilon"])
    start = [[QQ(c) for c in point] for point in case["points"]]
    new, H = vector(QQ, case["next_point"]), QQ(case["conserved_quantity"])
    assert S.step(start, epsilon) == new
    assert S.conserved_quantity_at([*start, new], epsilon) == H
    assert S.verify()
    values = naive.named(S, [*start, new], epsilon)
    assert naive.evaluate(S.conserved_quantity(), values) == H
    assert naive.evaluate(S.map().denominator(), values) == QQ(case["denominator"])
    if S.order() * S.dimension() <= 8:
        last = S.map().components()[-S.dimension() :]
        assert [naive.evaluate(c, values) for c in last] == list(new)


@given(gradient_systems(), st.data(), step_sizes)
def test_the_objects_follow_their_definitions(system, data, epsilon):
    m, U, K = system
    S, x = discretize(potential=U, K=K, order=m), data.draw(points(m + 1, K.nrows()))
    f, values = naive.field(U, K, m), naive.named(S, x, epsilon)
    assert list(S.vector_field()) == f
    assert [naive.evaluate(r, values) for r in S.equations()] == naive.residuals(f, x, epsilon)
    assert naive.evaluate(S.conserved_quantity(), values) == naive.H(U, K, x, epsilon)
    assert S.conserved_quantity_at(x, epsilon) == naive.H(U, K, x, epsilon)


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_remark_2(m):
    x, y = ring(2).gens()
    assert discretize(potential=(x + 2 * y) ** (m + 1) * y, order=m).potential_part() == 0


def test_singular_K_is_normalised_like_H():
    x, y, z = ring(3).gens()
    U, K = x**3 + x * y**2 - 2 * y**2 + x + 7, [[0, 2], [-2, 0]]
    plane = discretize(potential=ring(2)(U), K=K, order=1)
    space = discretize(potential=U, K=[[0, 2, 0], [-2, 0, 0], [0, 0, 0]], order=1)
    orbit = plane.orbit([(1, 2)], QQ((1, 3)), 1)
    expected = naive.H(ring(2)(U), K, orbit, QQ((1, 3)))
    assert space.conserved_quantity_at([(*p, 5) for p in orbit], QQ((1, 3))) == expected

    U, K = x * y * z + x**2 - z, [[0, 1, 2], [-1, 0, 3], [-2, -3, 0]]
    S = discretize(potential=U, K=K, order=1)
    x0, x1 = S.point(0), S.point(1)
    assert S.conserved_quantity() == 3 * U(*x0) + vector(g(*x0) for g in U.gradient()) * (x1 - x0)
    assert all(S.verify().values())


def test_H_refuses_the_step_size_zero():
    with pytest.raises(InputError, match="cannot be 0"):
        systems.duffing(a=1, b=1).conserved_quantity_at([1, 2, 3], 0)
