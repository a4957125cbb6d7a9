"""Degrees, their laws, and the parameters at which they drop."""

import json
import pickle

import naive
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import GF, QQ, RDF, lcm, loads

from sage_polarization import InputError, TooLargeError, discretize, systems
from sage_polarization.discovery import (
    DegreeGrowth,
    degree_growth,
    degree_sequence,
    explore,
    special_values,
)

z = QQ["z"].gen()
FAMILY = discretize("x' = x*(2*(x + y) + a*y); y' = -y*((x + y) + a*x)")
BRIEF = {"max_terms": 16, "max_degree": 400}


def naive_degrees(S, last):
    """Follow a line with the naive step, in rational functions modulo a prime."""
    field = GF(1_000_003)["t"].fraction_field()
    t, sequence = field.gen(), [1]
    point = [(k * k * t + 7 * k + 2) / (t + 11) for k in range(3, 3 + S.dimension())]
    for _ in range(last):
        point = naive.step(list(S.vector_field()), [point], field(12345), over=field)
        sequence.append(lcm([c.denominator() for c in point]).degree())
    return sequence


@pytest.mark.parametrize(
    "equation, degrees, kind",
    [
        ("x'' + 3*x*x' + x^3 = 0", [1, 3, 4, 4, 4], "polynomial"),
        ("x'' = 2*x*x'", [1, 2, 4, 6, 8], "polynomial"),
        ("x'' + x*x' - x^3 = 0", [1, 3, 5, 8, 12, 17, 24, 32, 41], "polynomial"),
        ("x''' = 12*x*x'", [1, 2, 4, 8, 13, 20, 28, 38], "polynomial"),
        ("x'' = -a*x - b*x^3 - delta*x'", [1, 3, 5, 7, 13, 21, 33, 55, 89], "exponential"),
        ("x'' = mu*(1 - x^2)*x' - x", [1, 3, 7, 15, 29, 55, 103, 191], "exponential"),
    ],
)
def test_degrees_beyond_the_paper(equation, degrees, kind):
    growth = degree_growth(discretize(equation), max_degree=8000)
    assert growth.degrees()[: len(degrees)] == degrees and growth.kind() == kind


def test_degrees_in_five_dimensions_where_the_step_is_solved_in_series():
    S = systems.toda(3)
    assert degree_sequence(S, 3) == naive_degrees(S, 3)


@pytest.mark.parametrize(
    "S, recurrence, period",
    [
        (systems.henon_heiles(), z**2 - 3 * z + 1, 3),
        (systems.nonlinear_beam(), z**4 - 2 * z**3 + z**2 - 2 * z + 1, 5),
    ],
    ids=["Henon-Heiles", "beam"],
)
def test_a_recurrence_up_to_a_periodic_remainder(S, recurrence, period):
    growth = degree_growth(S)
    assert growth.generating_function().denominator().monic() == recurrence * (z**period - 1)
    assert float(growth.entropy().exp()) == pytest.approx(
        float(max(recurrence.roots(RDF, multiplicities=False)))
    )
    *start, last = growth.degrees()
    assert DegreeGrowth([*start, last - 1]).kind() == "undecided"


def test_a_late_change_of_law_is_seen():
    S = discretize("x' = x^2; y' = 13*x*y")
    for growth in (degree_growth(S), degree_growth(S, max_terms=60)):
        assert growth.degrees()[:15] == [*range(1, 14), 13, 13] and growth.polynomial_degree() == 0
    assert len(growth.degrees()) == 60


@given(st.integers(1, 400), st.integers(13, 45), st.integers(0, 44), st.sampled_from([12, 20]))
def test_quadratic_growth_with_a_long_period_is_never_exponential(top, period, shift, count):
    degrees = [(top * n * n + shift) // period + n + 1 for n in range(count)]
    assert DegreeGrowth(degrees).kind() != "exponential"


def test_small_terms_confirm_no_law_by_chance():
    assert DegreeGrowth([1, 2, 3, 5, 6, 8, 10, 12, 14, 17, 20, 22]).kind() == "undecided"


def test_no_law_is_fitted_before_anything_can_cancel():
    S = discretize("x^(7) = x^8 + x")
    early = degree_growth(S, max_terms=8)
    assert early.kind() == "undecided" and DegreeGrowth(early.degrees()).kind() == "exponential"
    assert pickle.loads(pickle.dumps(early)).kind() == "undecided"


def test_a_map_that_is_integrable_at_one_step_size():
    S = discretize("x' = x*(1 - y); y' = y*(x - 1)")
    assert degree_sequence(S, 5) == [1, 2, 4, 8, 16, 32]
    assert degree_growth(S, epsilon=2).kind() == "polynomial"
    with pytest.raises(InputError, match="cannot be 0"):
        degree_growth(S, epsilon=0)
    for epsilon in (2, "-2"):  # the step is singular, and the step back
        with pytest.raises(InputError, match=f"step size {epsilon} is not birational"):
            degree_growth(discretize("x' = x"), epsilon=epsilon)
    assert not special_values(discretize("x' = (a^2 - 1)*x; y' = y^2"), 2, epsilon=2)


def test_the_integrable_members_of_a_family():
    found = special_values(FAMILY, 5, max_degree=1000)
    assert [a for a, growth in found.items() if growth.kind() == "polynomial"] == [-3, -2, -1, 1, 3]
    assert found.depth() == 5 and "drop by iterate 5" in str(found)
    for a in (*range(-4, 6), QQ(3) / 2, QQ(1) / 2):
        degrees = naive_degrees(FAMILY.specialize(a=a), 5)
        assert (a in found) == (degrees != [1, 2, 4, 8, 16, 32])
        assert a not in found or found[a].degrees()[:6] == degrees


@pytest.mark.parametrize(
    "value, special",
    [
        ("a", QQ(-1)),
        ("(10^30*a + 7)/3^50", QQ(-(3**50) - 7) / 10**30),
        ("a^3 - a - 2", QQ["a"]("a^3 - a - 1")),
    ],
    ids=["small", "high", "irrational"],
)
def test_values_come_back_exactly(value, special):
    found = special_values(discretize(f"x' = x*(1 - y); y' = y*(x - ({value}))"), 3, **BRIEF)
    assert list(found) == [special] and found[special].polynomial_degree() == 1
    assert loads(found.dumps()) == found and loads(found.dumps()).depth() == 3


def test_special_values_beyond_the_paper():
    found = special_values(discretize("x'' + a*x*x' + x^3 = 0"), 3, **BRIEF)
    assert found[3].degrees()[:5] == [1, 3, 4, 4, 4] and found[-3] == found[3]
    # Without friction the span falls from 3 to 2, and the map is linear.
    assert special_values(systems.van_der_pol(), 2, **BRIEF)[0].degrees()[:3] == [1, 1, 1]


def test_explore_lists_special_values(shell):
    family = "x' = x*(1 - y); y' = y*(x - a)"
    status, text, _ = shell("explore", "-e", family, "--depth", 3, "--degree", 1, "--format=json")
    special = json.loads(text)["special_values"]
    assert status == 0 and special["depth"] == 3
    assert [(v["value"], v["growth"]["kind"]) for v in special["values"]] == [("-1", "polynomial")]


def test_refusals():
    with pytest.raises(InputError, match="there are 3; set the others"):
        special_values(systems.lorenz())
    with pytest.raises(InputError, match="there are 0"):
        explore(systems.nahm_tetrahedral(), depth=3)
    with pytest.raises(TooLargeError, match="lower depth="):
        special_values(FAMILY, 30)
