"""The independent check: it follows the definitions, and withholds each kind of wrong result."""

import ast
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import naive
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import GF, QQ, Qp, QQbar
from strategies import equations, lagrangians, points, step_sizes

from sage_polarization import Scheme, SelfCheckError, discretize, selfcheck, systems
from sage_polarization.algebra.sparse import terms
from sage_polarization.api.scheme import discretization_of
from sage_polarization.maps.expanded import ExpandedMap
from sage_polarization.maps.map import Step
from sage_polarization.ode.equation import Equation
from sage_polarization.ode.lagrangian import Lagrangian, Structure
from sage_polarization.polarization import pol
from sage_polarization.polarization.conserved_quantity import ConservedQuantity
from sage_polarization.polarization.difference_equation import DifferenceEquation, SchemeStep
from sage_polarization.proofs import candidates, invariance
from sage_polarization.reading import forms, symbols
from sage_polarization.reading.evaluation import Evaluation
from sage_polarization.selfcheck.definition import SchemeDefinition
from sage_polarization.selfcheck.placements import Placements
from sage_polarization.selfcheck.residues import PRIME, Numbers

OFFSETS = count(1)
FIELD, HALF = GF(PRIME), QQ((1, 2))
SCHEMES = {
    "the paper's": lambda: discretize("x'' = -a*x - 2*x*y; y'' = -y - x^2"),
    "wide": lambda: discretize("x'' = -x - x^5"),
    "with a mass": lambda: discretize("(2 + x)*x'' + x'^2/2 + x = 0"),
}


def residues(values):
    return [int(FIELD(c)) for c in values]


def on(x, epsilon):
    return Placements(list(map(residues, x)), int(FIELD(epsilon)), Numbers())


def modular(F):
    return dict(zip(terms(F), residues(terms(F).values())))


def weight(monomial, d):
    return sum((v // d + 1) * int(e) for v, e in enumerate(monomial.degrees()))


def start(S, more=0):
    return [[QQ((i + 1, j + 2)) for i in range(S.dimension())] for j in range(S.span() + more)]


@given(equations(), st.data(), step_sizes)
def test_its_polarization_is_the_enumeration_of_placements(P, data, epsilon):
    d = len(P)
    x = data.draw(points(max(weight(m, d) for F in P for m in F.monomials()), d))
    expected = residues(naive.placed(F, x, epsilon) for F in P)
    assert on(x, epsilon).pol(list(map(modular, P))) == expected


@given(lagrangians(), st.data(), step_sizes)
def test_its_H_is_the_enumeration_on_a_circle(system, data, epsilon):
    d, L = system
    x = data.draw(points(max(weight(m, d) for m in L.monomials()) - 1, d))
    W = on([*x, [0] * d], epsilon).W(modular(L))
    assert FIELD(-W) == FIELD(naive.general_H(L, x, epsilon))


def test_it_imports_no_arithmetic_of_the_package():
    imported = set()
    for name in "residues", "placements", "equation", "definition", "map":
        source = Path(selfcheck.__file__).with_name(f"{name}.py").read_text("utf-8")
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.ImportFrom) and node.level == 2:
                imported.add(node.module)
    types_only = {"algebra.types", "ode.equation", "maps.map"}
    assert imported == types_only | {"support.errors"}


@pytest.fixture
def spoil(monkeypatch):
    """Change what a method or a cached property returns."""

    def change(owner, name, how):
        right = vars(owner)[name]
        if isinstance(right, cached_property):
            monkeypatch.setattr(owner, name, property(lambda self: how(right.func(self))))
        else:
            monkeypatch.setattr(owner, name, lambda *arguments: how(right(*arguments)))

    return change


def doubled_top(quotient):
    return 2 * quotient[0], quotient[1]


def doubled_last(quotients):
    return [*quotients[:-1], doubled_top(quotients[-1])]


def with_one_more_term(F):
    return {((0, 9),): QQ(1)} | F


LATER = {
    "the map": (ExpandedMap, "new_point", doubled_last, lambda S: S.map().components()),
    "the inverse map": (
        ExpandedMap,
        "new_point",
        doubled_last,
        lambda S: S.map().inverse().components(),
    ),
    "D": (DifferenceEquation, "denominator", doubled_top, lambda S: S.map().denominator()),
    "the density": (
        DifferenceEquation,
        "denominator",
        doubled_top,
        lambda S: S.invariant_density(),
    ),
    "the Jacobian": (
        ExpandedMap,
        "jacobian_determinant",
        doubled_top,
        lambda S: S.map().jacobian_determinant(),
    ),
    "the first integral": (ExpandedMap, "on_solutions", doubled_top, lambda S: S.first_integral()),
    "T": (ConservedQuantity, "kinetic", lambda T: T + 1, lambda S: S.kinetic_part()),
    "V": (ConservedQuantity, "potential", lambda V: -V, lambda S: S.potential_part()),
    "H": (ConservedQuantity, "polynomial", lambda H: 2 * H, lambda S: S.conserved_quantity()),
    "the energy": (ConservedQuantity, "energy", with_one_more_term, lambda S: S.energy()),
    "the limit of H": (ConservedQuantity, "limit", with_one_more_term, Scheme.continuous_limit),
    "the Lagrangian": (Equation, "in_jets", lambda L: -L, lambda S: S.lagrangian()),
}


@pytest.mark.parametrize("kind", SCHEMES)
@pytest.mark.parametrize("what", LATER)
def test_what_is_expanded_after_the_proof_is_checked_then(what, kind, spoil):
    *slip, result = LATER[what]
    S = SCHEMES[kind]()
    assert all(S.verify().values()) and result(SCHEMES[kind]())
    spoil(*slip)
    with pytest.raises(SelfCheckError, match=f"disagrees with {what}, .* please report it"):
        result(S)


@pytest.mark.parametrize("epsilon", [HALF, GF(101)(5)])
def test_wrong_values_are_withheld(epsilon, spoil):
    S = discretize("x'' = -x - x^5")
    spoil(SchemeStep, "system", lambda rows: [row | {0: 2 * row[0]} for row in rows])
    spoil(ConservedQuantity, "at", lambda H: H + 1)
    for result in (
        lambda: S.step(start(S), epsilon),
        lambda: S.map().inverse()(start(S), epsilon),
        lambda: S.orbit(start(S), epsilon, 3),
        lambda: S.orbit(start(S), epsilon, -3),
        lambda: S.conserved_quantity_at(start(S, 1), epsilon),
    ):
        with pytest.raises(SelfCheckError):
            result()


@pytest.mark.parametrize("size", [(8, 2), (12, 3)])
@pytest.mark.parametrize(
    "slip",
    [
        (SchemeStep, "system", lambda rows: [rows[0] | {0: 2 * rows[0][0]}, *rows[1:]]),
        (ConservedQuantity, "at", lambda H: H + 1),
    ],
    ids=["step", "H"],
)
def test_it_vetoes_where_nothing_can_be_expanded(size, slip, spoil):
    spoil(*slip)
    for verdict in systems.generic(*size, seed=0).verify().values():
        assert verdict.status == "undecided" and "please report it" in verdict.method


def test_a_wrong_multinomial_coefficient_turns_the_tables_red(monkeypatch, shell):
    right = pol.placements
    monkeypatch.setattr(
        pol, "placements", lambda n, e, d: right(n, e, d) * (2 if len(e) > 1 else 1)
    )
    assert not any(systems.generic(8, 2, seed=0).verify().values())
    assert shell("table", "--orders", "5")[0] == 1


def test_it_starts_from_the_equation_as_given():
    S = discretize("x'' = -x - x^3")
    discretization_of(S).ode.P[0][((0, 3),)] *= 2
    assert "the equation that was read" in S.verify()["conservation"].method
    assert not any(S.verify().values())


def test_a_found_lagrangian_has_the_papers_sign(monkeypatch):
    monkeypatch.setattr("sage_polarization.ode.lagrangian.sign", lambda m: 1)
    assert "the scale of the Lagrangian" in discretize("x'' = -x^3").verify()["limit"].method


@pytest.mark.parametrize(
    "name, wrong, text",
    [
        ("_constant_matrix", None, "2*x' = x^2"),
        ("_constant_matrix", {(0, 0): QQ(2)}, "(2 + x)*x' = x^2"),
        ("_sign", -1, "(2 + x)*x' = x^2"),
    ],
)
def test_the_equation_has_its_normal_form(name, wrong, text, monkeypatch):
    monkeypatch.setattr(f"sage_polarization.reading.equations.{name}", lambda *_: wrong)
    with pytest.raises(SelfCheckError, match="of the equation"):
        discretize(text).map().denominator()


@pytest.mark.parametrize("slip", [{"order": 2}, {"variables": ["p", "q"]}])
def test_it_knows_hamiltons_equations(slip, spoil):
    spoil(forms, "_as_a_potential", lambda given: replace(given, **slip))
    S = discretize(hamiltonian="p^2/2 + q^3", coordinates="q", momenta="p")
    assert "disagrees with the pairs" in S.verify()["birationality"].method


def test_a_cleared_denominator_is_primitive(spoil):
    spoil(symbols, "_primitive_part", lambda F: 2 * F)
    assert "the denominator" in discretize("x' = 1/(2 + x)").verify()["limit"].method


def test_no_entry_of_K_gets_lost(monkeypatch):
    monkeypatch.setattr(forms, "_is_zero", lambda entry: entry != 1)
    S = discretize(potential="x^2*y", K=[[1, 2], [2, 1]], order=2, variables="x y")
    assert "disagrees with K" in S.verify()["conservation"].method


def test_an_invertible_K_gets_the_papers_H(spoil):
    spoil(Structure, "lagrangian", lambda _: None)
    S = discretize(potential="x^2*y", K=[[0, 2], [-2, 0]], order=1, variables="x y")
    assert "the rank of K" in S.verify()["conservation"].method


def test_it_never_grants_a_proof():
    S = discretize("x'' = -x^3")
    discretization_of(S).H._multipliers_at = lambda x, convert: (x[0], x[1])
    assert S.verify()["birationality"] and S.verify()["conservation"].status == "undecided"


def test_a_long_formula_is_checked_too(spoil):
    spoil(ExpandedMap, "new_point", doubled_last)
    with pytest.raises(SelfCheckError):
        systems.generic(5, 2, seed=0).map().components()


@pytest.mark.parametrize("error", [TypeError, ZeroDivisionError])
@pytest.mark.parametrize("epsilon", [HALF, Fraction(1, 2), GF(101)(5), QQ["h"].gen()])
def test_an_error_in_a_comparison_lets_nothing_pass(error, epsilon, monkeypatch):
    S = discretize("x'' = -x^3")
    assert S.conserved_quantity_at([1, 2, 3], epsilon)

    def broken(*_, **__):
        raise error("planted")

    monkeypatch.setattr(SchemeDefinition, "R", broken)
    monkeypatch.setattr(SchemeDefinition, "H", broken)
    for result in (
        lambda: S.step([1, 2], epsilon),
        lambda: S.orbit([1, 2], epsilon, -2),
        lambda: S.conserved_quantity_at([1, 2, 3], epsilon),
    ):
        with pytest.raises(error, match="planted"):
            result()


@pytest.mark.parametrize(
    "x, epsilon",
    [
        (0.5, 0.25),
        (Qp(5)(3), 1),
        (QQbar(2).sqrt(), 1),
        (GF(49).gen(), 1),
        (QQ((1, PRIME)), 1),
        (3, 0),
    ],
)
def test_values_without_a_residue_are_known_beforehand(x, epsilon, monkeypatch):
    S = discretize("x'' = -x^3")
    monkeypatch.delattr(SchemeDefinition, "R")
    (new,) = S.step([x, 1], epsilon)
    expected = (2 - x) / (1 + epsilon**2 * x)
    assert new == (pytest.approx(expected) if isinstance(x, float) else expected)


def test_H_has_a_value_where_its_definition_divides_by_the_characteristic():
    S, x = discretize("x'' = -x^3", span=3), [1, 2, 4, 3]
    assert S.conserved_quantity_at(x, GF(5)(1)) == GF(5)(S.conserved_quantity_at(x, 1))


@pytest.mark.parametrize(
    "claim",
    [lambda S: S.verify_conserved("x^2 + y^2"), lambda S: S.verify_density("1/(x^2 + y^2)")],
)
@pytest.mark.parametrize(
    "slip",
    [
        (SchemeStep, "system", lambda rows: [rows[0] | {0: 2 * rows[0][0]}, *rows[1:]]),
        (candidates._Sample, "at", lambda value: value and value + next(OFFSETS)),
    ],
    ids=["step", "value"],
)
def test_a_slip_never_refutes_what_is_true(claim, slip, spoil):
    assert claim(discretize("x' = y; y' = -x"))
    spoil(*slip)
    verdict = claim(discretize("x' = y; y' = -x"))
    assert verdict.status == "undecided" and "a counterexample" in verdict.method


def test_a_wrong_jacobian_refutes_no_density(spoil):
    spoil(Step, "jacobian_at", lambda J: 2 * J)
    assert systems.lotka_volterra().verify_density("1/(x*y)").status == "undecided"


def test_an_identity_that_fails_by_a_slip_refutes_nothing(monkeypatch):
    monkeypatch.setattr(invariance, "first_to_finish", lambda *_: ("Slipped", False))
    S = discretize("x' = y; y' = -x")
    for verdict in S.verify_conserved("1/(x^2 + y^2)"), S.verify_density("1/(x^2 + y^2)"):
        assert verdict.status == "undecided" and "a refutation" in verdict.method


@given(lagrangians())
def test_its_energy_is_ostrogradskys(system):
    d, L = system
    lagrangian = Lagrangian(terms(L), {}, "given")
    ode = SimpleNamespace(
        variables="xyz"[:d], P=[{((d, 1),): 1}], asked_span=1, lagrangian=lagrangian
    )
    definition = SchemeDefinition(ode, Numbers())
    assert definition.energy() == definition.at_jets(modular(naive.energy(L, d)))


def test_a_verdict_is_about_the_formula_as_given(spoil):
    S = discretize("x' = y; y' = -x")
    spoil(Evaluation, "_add", lambda quotient: (quotient[0] + quotient[0].lm(), quotient[1]))
    for verify in S.verify_conserved, S.verify_density:
        with pytest.raises(SelfCheckError, match="the formula that was read"):
            verify("x^2 + y^2")


def test_a_slip_in_a_hypothesis_proves_no_density(monkeypatch):
    monkeypatch.setattr("sage_polarization.proofs.claims._MOST_TERMS", 0)
    assert discretize("x'' = y^2; y'' = x^2*y").verify()["volume"]
    for module in "claims", "by_theorem":
        monkeypatch.setattr(f"sage_polarization.proofs.{module}.is_even", lambda ode: True)
    verdict = discretize("x'' = -x' - x^3").verify()["volume"]
    assert verdict.status == "undecided" and "the density" in verdict.method


def test_declared_variables_keep_their_order(monkeypatch):
    monkeypatch.setattr(forms, "_variables_of", lambda equations, declared: declared[::-1])
    with pytest.raises(SelfCheckError, match="the variables"):
        discretize("x' = y; y' = -x^2", variables="x y")
