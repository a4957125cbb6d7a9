"""Singularity patterns, and the degrees that follow from them."""

import json
from itertools import islice
from pathlib import Path

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from sage.all import QQ, dumps, infinity, latex, loads

from sage_polarization import (
    InputError,
    SelfCheckError,
    TooLargeError,
    birational_map,
    discretize,
    systems,
)
from sage_polarization.discovery import (
    degree_growth,
    degree_sequence,
    explore,
    singularity_patterns,
)
from sage_polarization.discovery.degrees.from_patterns import counted_degrees
from sage_polarization.discovery.degrees.line_images import Line, for_degrees
from sage_polarization.discovery.geometry import arcs
from sage_polarization.discovery.sampling import sampler_of

CASES = json.loads((Path(__file__).parents[1] / "data" / "maps.json").read_text())["maps"]


def on_a_line(M, count):
    sampler = for_degrees(sampler_of(M, 1, with_index=True))
    return list(islice(Line(sampler, sampler.random).degrees(), count))


def from_patterns(M, count):
    """No line is consulted here, not even as a check."""
    (found,) = arcs.singularities(for_degrees(sampler_of(M, 2, with_index=True)), count)
    return counted_degrees(found, count)


@pytest.mark.parametrize("name", CASES)
def test_the_maps_of_the_literature(name):
    case = CASES[name]
    M = birational_map(case["map"])
    assert from_patterns(M, len(case["degrees"])) == case["degrees"]
    if "all_confined" in case:
        patterns = singularity_patterns(M, 30)
        assert sorted(p.length() for p in patterns if p.is_confined()) == case["confined_lengths"]
        assert all(p.is_confined() for p in patterns) == case["all_confined"]
    if law := case.get("generating_function"):
        growth = degree_growth(M)
        assert growth.is_derived() and "derived" in str(growth) and "fitted" not in str(growth)
        assert growth.generating_function() == QQ["z"].fraction_field()(law)


@pytest.mark.parametrize(
    "text, pattern",
    [
        (CASES["Hietarinta-Viallet"]["map"], "{0, ∞², ∞², 0} from x_1 = 0: confined after 4 steps"),
        (CASES["McMillan"]["map"], "{1, ∞, -1}"),
        (CASES["Lyness"]["map"], "{-a, 0, -1, ∞, ∞, -1, 0, -a}"),
        (CASES["discrete Painleve I"]["map"], "{0, ∞, ∞, 0} from x_1 = 0: confined after 4"),
        (CASES["the same, spoilt"]["map"], "within 100 steps; it enters a cycle of period 3"),
        ("x(n+1) + x(n-1) = a*x(n)/(2 + x(n)^2)", "{r, ∞, -r} from 2 + x_1^2 = 0, where 2 + r^2"),
        (
            "x_2*x_0 = (x_1 - a)*(x_1 - b)/((x_1 - c)*(x_1 - d))",
            "{a, 0, b/(c*d), ∞, [*, 0, *, ∞] rep",
        ),
        ("(x, y) -> (y, x + y)", "contracts no hypersurface"),
    ],
)
def test_patterns_print_as_in_papers(text, pattern):
    assert pattern in " ".join(str(singularity_patterns(birational_map(text))).split())


def test_a_pattern_typesets_and_is_saved():
    patterns = singularity_patterns(systems.hietarinta_viallet())
    assert r"\{0,\infty^{2},\infty^{2},0\}" in latex(patterns[0]).replace(" ", "")
    assert loads(dumps(patterns)) == patterns and str(loads(dumps(patterns))) == str(patterns)
    assert singularity_patterns(systems.henon())[0].hypersurface() is infinity


def test_confinement_is_set_against_the_degrees():
    def page(name):
        return " ".join(str(explore(birational_map(CASES[name]["map"]), 1)).split())

    assert "confinement alone is no proof of integrability" in page("Hietarinta-Viallet")
    assert "and yet the degrees grow polynomially" in page("linearizable")
    assert "and yet" not in page("McMillan") and "{1, ∞, -1}" in page("McMillan")


def test_late_confinement_is_found_only_within_the_steps():
    S = discretize("x' = x^2; y' = 50*x*y")
    assert 50 in [p.length() for p in singularity_patterns(S)]
    assert "not confined within 40 steps" in " ".join(str(singularity_patterns(S, 40)[1]).split())


def test_a_sequence_without_a_law_stays_undecided():
    growth = degree_growth(birational_map(CASES["Hasselblatt-Propp"]["map"]))
    assert growth.kind() == "undecided" and not growth.is_derived()
    assert loads(dumps(growth)).kind() == "undecided"


def test_a_law_that_a_line_cannot_reach():
    S = discretize("x''' = y^4 + y; y''' = -x^4 - x")
    growth = degree_growth(S)
    assert growth.is_derived() and abs(float(growth.entropy().exp()) - 2.8900536) < 1e-7
    assert loads(dumps(growth)) == growth and loads(dumps(growth)).is_derived()


@pytest.mark.parametrize(
    "S, count",
    [
        (systems.henon_heiles(), 9),
        (systems.van_der_pol(), 14),
        (discretize("x'' = -x^5"), 14),
        (systems.lotka_volterra(), 12),
        (systems.lagrange_top(), 7),
        (birational_map("x(n+1)*x(n-1) = (q^n*x(n) + a)/x(n)^2"), 30),
    ],
)
def test_many_degrees_agree_with_a_line(S, count):
    assert from_patterns(S, count) == on_a_line(S, count)


def test_a_thousand_degrees():
    d = degree_sequence(systems.hietarinta_viallet(), 1000)
    assert len(d) == 1001 and d[:9] == CASES["Hietarinta-Viallet"]["degrees"]
    assert d[1000] == 3 * d[999] - 3 * d[997] + d[996]  # from the generating function


small = st.integers(-2, 2)
polynomials = st.lists(small, min_size=3, max_size=3).map(
    lambda c: f"({c[0]} + {c[1]}*y + {c[2]}*y^2)"
)


@given(st.lists(polynomials, min_size=4, max_size=4), small, st.booleans())
def test_the_two_ways_agree_on_random_maps(F, shear, in_space):
    """A Moebius map of x, with coefficients in y, and then a linear map."""
    new = "({}*x + {})/({}*x + {})".format(*F)
    text = (
        f"(x, y, u) -> (y + {shear}*u, u, {new})" if in_space else f"(x, y) -> (y + {shear}, {new})"
    )
    try:
        M = birational_map(text)
    except InputError:
        assume(False)
    assert from_patterns(M, 7) == on_a_line(M, 7)


def test_a_wrong_pattern_is_caught_by_the_line(monkeypatch):
    fill = arcs.Singularities._fill

    def wrong(*arguments):
        trace = fill(*arguments)
        trace.cancelled[-1] += 1
        return trace

    monkeypatch.setattr(arcs.Singularities, "_fill", wrong)
    with pytest.raises(SelfCheckError):
        singularity_patterns(systems.mcmillan())
    growth = degree_growth(systems.mcmillan())
    assert not growth.is_derived() and growth.degrees()[:15] == CASES["McMillan"]["degrees"]


def test_refusals():
    with pytest.raises(TooLargeError, match="degree_growth"):
        singularity_patterns(systems.volterra_chain(13))
    with pytest.raises(InputError, match="number of steps"):
        singularity_patterns(systems.lyness(), 0)


def test_hypersurfaces_keep_their_symbols_beside_those_found_in_numbers():
    """In q-Painleve VI of Jimbo and Sakai, f = a is followed by f = b and g = infinity."""
    M = birational_map(
        "f(n+1)*f(n) = a*b*(g(n+1) - u*q^n)*(g(n+1) - q*r*s*c*d*q^n/(a*b*u))"
        "/((g(n+1) - c)*(g(n+1) - d));"
        "g(n+1)*g(n) = c*d*(f(n) - r*q^n)*(f(n) - s*q^n)/((f(n) - a)*(f(n) - b))"
    )
    patterns = singularity_patterns(M)
    assert all(p.is_confined() for p in patterns)
    assert "{(a, *), (b, ∞)} from -a + f_0 = 0" in str(patterns)
    with pytest.raises(TooLargeError, match="specialize"):
        [p.hypersurface() for p in patterns]
