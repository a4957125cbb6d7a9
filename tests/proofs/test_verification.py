from dataclasses import replace

import naive
import pytest
from hypothesis import given
from sage.all import QQ, matrix, vector
from strategies import fields, gradient_systems, ring

from sage_polarization import (
    InputError,
    discretize,
    memory_limit,
    systems,
    verification_table,
    verify_order,
)
from sage_polarization.algebra.expansion import as_powers
from sage_polarization.api.scheme import discretization_of
from sage_polarization.polarization import conserved_quantity
from sage_polarization.polarization import pol as polarization
from sage_polarization.polarization.formulas import Formulas
from sage_polarization.proofs.claims import Claims
from sage_polarization.proofs.invariance import prove_conserved
from sage_polarization.proofs.order import verify_formulas
from sage_polarization.proofs.solutions import Solutions

CLAIMS = ["birationality", "conservation", "volume", "limit"]
DUFFING = "x'' = -x - x^2 - x^3"


def statuses(report):
    return [verdict.status for verdict in report.values()]


def expanded(S, *claims):
    """The outcomes of the identities. Those that fail, ``verify`` must call undecided."""
    outcomes = [getattr(Claims(discretization_of(S)), claim).status for claim in claims or CLAIMS]
    assert statuses(S.verify(*claims)) == ["undecided"] * len(outcomes)
    return outcomes


def altered(formulas, name, key):
    values = getattr(formulas, name)
    if name == "difference":
        return replace(formulas, difference=tuple(c + (j == key) for j, c in enumerate(values)))
    return replace(formulas, **{name: values | {key: values.get(key, 0) + 1}})


@pytest.fixture
def sabotage(monkeypatch):
    """Change a coefficient at its one home, for everything that is built afterwards."""
    original = Formulas.of_order

    def change(name, key):
        monkeypatch.setattr(Formulas, "of_order", lambda m: altered(original(m), name, key))

    return change


@pytest.mark.parametrize("m", [*range(1, 9), 25])
def test_every_order_is_proved(m):
    report = verify_order(m)
    assert list(report) == CLAIMS and statuses(report) == ["proved"] * 4


@pytest.mark.parametrize("m", [1, 2, 3, 6])
def test_every_coefficient_matters(m):
    formulas = Formulas.of_order(m)
    changes = [("kinetic", key) for key in formulas.kinetic]
    changes += [("weights", k) for k in range(1, m + 3)]
    for name, key in changes:
        report = verify_formulas(altered(formulas, name, key))
        assert report["conservation"].status == report["limit"].status == "refuted"
        assert not report and report["conservation"].evidence["remainder"]
    for j in range(m + 1):
        assert verify_formulas(altered(formulas, "difference", j))["limit"].status == "refuted"
    assert statuses(verify_formulas(altered(formulas, "difference", 0))) == ["refuted"] * 4


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_the_symmetry_of_K_and_the_sign_of_f_matter(m):
    formulas = Formulas.of_order(m)
    report = verify_formulas(replace(formulas, symmetry=-formulas.symmetry))
    assert report["conservation"].status == "refuted"
    assert report["volume"].status == ("refuted" if m % 2 else "proved")
    assert not verify_formulas(replace(formulas, sign=-formulas.sign))["conservation"]


def test_a_wrong_polarization_is_refuted(monkeypatch):
    right = polarization.placements
    monkeypatch.setattr(
        polarization, "placements", lambda n, e, d: right(n, e, d) + (e == ((0, 2),))
    )
    assert not verify_order(3)["conservation"] and not verify_order(3)["limit"]
    assert not discretize(DUFFING).verify()["limit"]


@pytest.mark.parametrize("change", [("kinetic", (0, 2)), ("weights", 2)])
def test_a_wrong_closed_formula_turns_the_tables_red(sabotage, change, shell):
    sabotage(*change)
    assert not verify_order(2) and not verification_table([2])
    assert not systems.fpu_chain(40).verify()["conservation"]
    status, output, _ = shell("table", "--orders", "2")
    assert status == 1 and "refuted" in output


@pytest.mark.parametrize("part", ["T", "V"])
def test_the_closed_formulas_are_proved_to_be_the_H_in_use(part, monkeypatch):
    if part == "T":
        right = conserved_quantity.wrapped_stencil
        monkeypatch.setattr(conserved_quantity, "wrapped_stencil", lambda *a: right(*a) | {1: 7})
    else:
        wrong = {((0, 2),): QQ(5)}, {}
        monkeypatch.setattr(conserved_quantity.ConservedQuantity, "weighted", wrong)
    assert verify_order(2)["conservation"].evidence["failed"].startswith(f"{part} is the")
    assert expanded(discretize(DUFFING), "conservation", "limit") == ["refuted"] * 2


def test_small_cases_check_the_users_own_objects():
    S = discretize(DUFFING)
    discretization_of(S).H.polynomial = S.conserved_quantity() + S.point(0)[0]
    assert expanded(S) == ["proved", "refuted", "proved", "refuted"]

    for text in (DUFFING, "x' = y; y' = x^2"):
        S = discretize(text)
        discretization_of(S).equation.residuals = [
            r + S.point(0)[0] * S.point(1)[0] ** 2 for r in S.equations()
        ]
        assert expanded(S) == ["refuted"] * 4


def test_large_cases_check_the_hypotheses_and_say_so():
    report = systems.generic(10, 3, seed=0).verify()
    assert all(v and "verify_order(10)" in v.method for v in report.values())
    S = systems.fpu_chain(40)
    ode = discretization_of(S).ode
    ode.lagrangian.multiplier[0, 1] = ode.coefficients(1)
    assert statuses(S.verify()) == ["undecided"] * 4
    assert "EL(L) = N P" in S.verify()["conservation"].method


@given(gradient_systems())
def test_gradient_systems_are_proved(system):
    m, U, K = system
    assert statuses(discretize(potential=U, K=K, order=m).verify()) == ["proved"] * 4


@given(fields())
def test_any_field_gets_what_can_be_proved(system):
    m, f = system
    S = discretize(f, order=m)
    report = S.verify()
    assert report and report["birationality"] and report["limit"]
    D = naive.flat(S.map().denominator())
    epsilon = D.parent().gens()[-1]
    assert bool(report["volume"]) == (D.subs({epsilon: -epsilon}) == D)


def test_the_evidence_is_a_certificate_that_anyone_can_check():
    x, y = ring(2).gens()
    U, K = x**2 * y**3 + x * y - y, matrix([[0, 2], [-2, 0]])
    evidence = discretize(potential=U, K=K, order=3).verify()["conservation"].evidence
    first, second = map(vector, evidence["multipliers"])
    generators, epsilon = first.base_ring().gens(), first.base_ring().base_ring().gen()
    points = [generators[2 * j : 2 * j + 2] for j in range(5)]
    R0, R1 = (naive.residuals(naive.field(U, K, 3), w, epsilon) for w in (points[:4], points[1:]))
    H = evidence["H"]
    assert H(*generators[2:]) - H(*generators[:-2]) == first * vector(R0) + second * vector(R1)


def test_not_applicable_gives_the_reason():
    report = systems.lotka_volterra().verify()
    assert statuses(report) == ["proved", "not applicable", "not applicable", "proved"]
    assert report and not report["conservation"]
    assert "not K grad U" in report["conservation"].method


@pytest.mark.parametrize(
    "S, G",
    [
        (discretize("x'' = -x^3"), "(x_0*x_1 - 2*x_0*x_2 + x_1*x_2)^2"),
        (discretize("x'' = -x^3"), "1/(x_0*x_1 - 2*x_0*x_2 + x_1*x_2)"),
        (discretize("x'' = -x^3"), "x_1*(x_2 - 2*x_1 + x_0 + epsilon^2*x_0*x_1*x_2)"),
        (systems.euler_top(), "(4 - epsilon^2*a2*a3*x1^2)/(4 - epsilon^2*a1*a3*x2^2)"),
        (systems.volterra_chain(4), "x1_1 + x2_1 + x3_1 + x4_1"),
        (systems.lorenz(), 5),
    ],
)
def test_candidates_are_proved(S, G):
    assert S.verify_conserved(G).status == "proved"


def test_a_multiple_of_H_is_proved_at_any_size():
    S = systems.generic(6, 2, seed=0)
    assert S.verify_conserved(S.epsilon() * S.conserved_quantity() + 3)
    assert S.verify_conserved(S.conserved_quantity() + S.point(3)[1]).status == "refuted"


def test_a_counterexample_is_a_real_solution():
    S = systems.duffing()
    G = S.kinetic_part()
    evidence = S.verify_conserved(G).evidence
    x, epsilon, values = evidence["points"], evidence["epsilon"], evidence["parameters"]
    (u,) = ring(1).gens()
    f = [-values["a"] * u - values["b"] * u**3]
    assert naive.residuals(f, x[:3], epsilon) == naive.residuals(f, x[1:], epsilon) == [0]
    before, after = (naive.evaluate(G, naive.named(S, w, epsilon)) for w in (x[:3], x[1:]))
    assert (before, after) == (evidence["before"], evidence["after"]) and before != after


def test_agreement_at_random_points_is_no_proof(monkeypatch):

    from sage_polarization.proofs import candidates

    monkeypatch.setattr(candidates, "counterexample", lambda *_: None)
    S = discretize(DUFFING)
    assert S.verify_conserved("x_0*x_1").status == "refuted"
    flat = discretization_of(S).equation.window(3)
    solutions = Solutions(discretization_of(S).equation)
    assert not prove_conserved(solutions, as_powers(flat.split(S.kinetic_part())))[1]


def test_a_tiny_error_is_refuted():
    S = discretize(DUFFING)
    G = S.conserved_quantity() + S.epsilon() ** 40 * S.point(0)[0] * QQ(10) ** -50
    assert S.verify_conserved(G).status == "refuted"


def test_too_large_a_proof_is_undecided():
    S = systems.generic(2, 2, seed=0)
    G = S.conserved_quantity() ** 2
    with memory_limit(1e-4):
        verdict = S.verify_conserved(G)
    assert verdict.status == "undecided" and not verdict


@pytest.mark.parametrize("name", ["x_0", "x_1"])
def test_a_variable_named_like_a_point_is_never_misread(name):
    S = discretize(f"x' = 0; {name}' = 1")
    assert [S.verify_conserved(v).status for v in S.variables()] == ["proved", "refuted"]
    assert [S.verify_conserved(v).status for v in S.ring().gens()] == ["proved", "refuted"] * 2
    assert S.verify_conserved(f"{name}_0").status == "refuted"
    with pytest.raises(InputError, match=f"{name} clashes"):
        S.verify_conserved(name)


def test_linear_quantities_need_no_map(monkeypatch):
    S = systems.volterra_chain(20)
    assert S.verify_conserved(sum(S.variables()))
    monkeypatch.setattr("sage_polarization.proofs.candidates.counterexample", lambda *_: None)
    with memory_limit(0.002):
        assert not S.verify_conserved(sum(S.variables()[1:]))
    assert discretize("x'' = y^3; y'' = -y^3").verify_conserved("(x_1 - x_0 + y_1 - y_0)/epsilon")


def test_bad_candidates():
    S = discretize("x'' = -x^3")
    with pytest.raises(InputError, match="x_3 is not known"):
        S.verify_conserved("x_3")
    with pytest.raises(InputError, match="vanishes on solutions"):
        S.verify_conserved(1 / (S.epsilon() ** 2 * S.equations()[0]))
    with pytest.raises(InputError, match="no claim 'report'"):
        S.verify("report")
    with pytest.raises(TypeError, match="must be an integer"):
        verify_order(2.5)
