"""Orbits, proofs and discovery work on maps that have no step size and are not reversible."""

import pytest
from sage.all import GF, QQ, log, matrix
from stand_ins import LynessStep, henon, lyness, lyness_in_the_plane

from sage_polarization import InputError, SelfCheckError, SingularStepError, discovery
from sage_polarization.maps.expanded import ExpandedMap
from sage_polarization.maps.orbit import exact_orbit
from sage_polarization.proofs.candidates import verify_conserved, verify_density

INTEGRAL = "(x_0 + 1)*(x_1 + 1)*(x_0 + x_1 + a)/(x_0*x_1)"  # Lyness's
RIGHT = LynessStep.system


def quotient(M, text):
    F = M.map.window(M.map.span + 1).ring.fraction_field()(text)
    return F.numerator(), F.denominator()


@pytest.mark.parametrize("field", [QQ, GF(101), QQ["t"].fraction_field()])
def test_orbits_in_both_directions(field):
    M, points = lyness_in_the_plane(), [(field(1), field.gen() + 2)]
    for _ in range(4):
        x, y = points[-1]
        points.append((y, (2 + y) / x))
    for start, steps in (points[0], 4), (points[-1], -4):
        orbit = exact_orbit(M.map, [start], None, steps)
        assert list(map(tuple, orbit)) == points
        M.check.orbit(orbit, [start], None, steps)
    with pytest.raises(SelfCheckError):
        M.check.orbit(orbit[::-1], [points[0]], None, 4)
    with pytest.raises(SingularStepError, match="Change the starting points"):
        exact_orbit(M.map, [(0, 1)], None, 1)


@pytest.mark.parametrize("make", [lyness, lyness_in_the_plane, henon])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_jacobian_is_that_of_the_formulas(make, direction):
    M = make()
    expanded = ExpandedMap(M.map, direction)
    image, x = [top / bottom for top, bottom in expanded.components()], expanded.flat.ring.gens()
    top, bottom = expanded.jacobian_determinant
    assert top / bottom == matrix([[F.derivative(v) for v in x[:2]] for F in image]).det()
    M.check.jacobian_determinant(top / bottom, direction)
    with pytest.raises(SelfCheckError):
        M.check.jacobian_determinant(-top / bottom, direction)


def test_a_users_formulas_are_proved_or_refuted():
    M = lyness()
    for verify, true, false in (
        (verify_conserved, INTEGRAL, "x_0*x_1"),
        (verify_density, "1/(x_0*x_1)", "1/x_0"),
    ):
        assert verify(M.map, quotient(M, true), M.check).status == "proved"
        verdict = verify(M.map, quotient(M, false), M.check)
        assert verdict.status == "refuted" and "epsilon" not in verdict.evidence
    M = henon()
    evidence = verify_density(M.map, quotient(M, "1"), M.check).evidence
    assert (evidence["before"], evidence["after"]) == (1, -3)


@pytest.mark.parametrize("make", [lyness, lyness_in_the_plane])
def test_discovery_finds_lyness_integral(make):
    found = discovery.explore(make(), 3)
    assert found.growth().polynomial_degree() == 2 and found.count() == 1
    ((integral,), density) = found.integrals(), found.densities()[0]
    x, y = integral.parent().gens()
    a = integral.base_ring().gen() if make is lyness else 2
    known = (x + 1) * (y + 1) * (x + y + a) / (x * y)
    assert integral.derivative(x) * known.derivative(y) == integral.derivative(
        y
    ) * known.derivative(x)
    assert density == 1 / (x * y) and "Probably integrable" in str(found)


def test_lyness_is_periodic_at_0_and_1():
    found = discovery.special_values(lyness(), 8)
    assert [a for a, growth in found.items() if growth.polynomial_degree() == 0] == [0, 1]


def test_henon_has_the_entropy_log_2_and_no_integral():
    assert discovery.degree_growth(henon(), max_degree=1000).entropy() == log(2)
    assert discovery.find_integrals(henon(), 3) == discovery.find_densities(henon(), 3) == []
    with pytest.raises(InputError, match="no step size"):
        discovery.degree_sequence(henon(), 3, epsilon=1)


def test_the_other_searches():
    M = lyness()
    x, y = M.map.window(2).tower.gens()
    assert x * y in discovery.darboux_polynomials(M, 2)
    functions = ["x_0*x_1", "(x_0 + 1)*(x_1 + 1)*(x_0 + x_1 + a)"]
    ((entry, one),) = discovery.hirota_kimura_null_space(M, functions)
    assert (-entry, one) == (entry.parent()(INTEGRAL), 1)
    ((value, _),) = discovery.hirota_kimura_null_space(M, functions, [1, 1])
    assert value == -4 * (2 + value.parent().gen())


@pytest.mark.parametrize(
    "name, slip, what",
    [
        ("system", lambda self, points, weights=None: RIGHT(self, points), "the step"),
        ("derivative", lambda self, points: [{0: self.q}], "the Jacobian"),
        ("backward", property(lambda self: LynessStep(-self.p, self.q)), "the inverse map"),
    ],
)
def test_discovery_checks_each_method_of_the_step(name, slip, what, monkeypatch):
    monkeypatch.setattr(LynessStep, name, slip)
    with pytest.raises(SelfCheckError, match=what):
        discovery.degree_growth(lyness())
