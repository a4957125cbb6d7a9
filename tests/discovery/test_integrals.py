"""Counting integrals, finding them, and the proofs and the check behind them."""

import json
import pickle
import warnings
from dataclasses import replace

import kinds
import naive
import pytest
from sage.all import QQ, matrix, prod

from sage_polarization import (
    InputError,
    SelfCheckError,
    TooLargeError,
    birational_map,
    discretize,
    memory_limit,
    systems,
)
from sage_polarization.api.scheme import discretization_of
from sage_polarization.discovery import (
    IncompleteSearchWarning,
    count_integrals,
    darboux_polynomials,
    explore,
    find_conserved_quantities,
    find_densities,
    find_integrals,
    hirota_kimura_null_space,
    survey,
)
from sage_polarization.discovery.integrals import hirota_kimura
from sage_polarization.discovery.integrals.findings import Findings, Limits
from sage_polarization.discovery.integrals.numerators import add_numerators
from sage_polarization.discovery.integrals.relations import add_pencils
from sage_polarization.discovery.sampling import sampler_of
from sage_polarization.proofs import candidates, invariance, solutions
from sage_polarization.proofs.solutions import Solutions

EPSILON = QQ((1, 3))
EULER = discretize("x' = y*z; y' = z*x; z' = x*y")
LOTKA_VOLTERRA = discretize("x' = x*(2 - y); y' = y*(x - 3)")
KIRCHHOFF = discretize(
    "m1' = (alpha - 1)*m2*m3 + gamma*p2*p3; m2' = (1 - alpha)*m1*m3 - gamma*p1*p3; m3' = 0;"
    "p1' = alpha*p2*m3 - p3*m2; p2' = p3*m1 - alpha*p1*m3; p3' = p1*m2 - p2*m1"
)


def at(S, F, points, epsilon=EPSILON):
    values = kinds.Values(naive.named(S, points, epsilon))
    values[str(S.epsilon())] = values.pop("epsilon")  # a parameter may have that name
    return naive.evaluate(F, values)


def solution(S, epsilon=EPSILON):
    """Return x_0..x_(n+1), with the values of ``kinds.Values`` for the parameters."""
    values = kinds.Values()
    numeric = S.specialize({str(c): values[str(c)] for c in S.parameters()})
    start = [[values[f"{x}_{j}"] for x in S.variables()] for j in range(S.span())]
    return list(numeric.orbit(start, epsilon, 2))


def require_conserved(S, functions, epsilon=EPSILON):
    points = solution(S, epsilon)
    assert all(at(S, F, points, epsilon) == at(S, F, points[1:], epsilon) for F in functions)


@pytest.mark.parametrize(
    "S, degree, count",
    [
        (systems.euler_top(), 2, 2),
        (systems.lagrange_top(), 2, 4),
        (systems.clebsch(), 2, 4),
        (KIRCHHOFF, 2, 4),
        (systems.volterra_chain(4), 2, 3),
        (discretize("a' = c^2 - b^2 + 3; b' = a^2 - c^2 + 2; c' = b^2 - a^2 - 5"), 3, 2),
        (systems.toda(5), 3, 2),
        (discretize("x' = u; y' = v; u' = -x - 2*x*y; v' = -y - x^2 + y^2"), 4, 1),
        (systems.nahm_icosahedral(), 6, 1),
        (systems.nahm_icosahedral(), 5, 0),
        (systems.lorenz(), 4, 0),
        (systems.lotka_volterra(), 4, 0),
    ],
    ids=lambda value: str(value) if isinstance(value, int) else "",
)
def test_the_count(S, degree, count):
    assert [count_integrals(S, degree, seed=seed) for seed in (0, 1)] == [count, count]


@pytest.mark.filterwarnings("ignore::sage_polarization.discovery.IncompleteSearchWarning")
@pytest.mark.parametrize(
    "S, integrals",
    [
        (kinds.scheme("Lagrangian"), 1),
        (kinds.scheme("Hamiltonian"), 1),
        (kinds.scheme("taken names"), 1),
        (discretize("x'' = -x^2", span=3), 1),
        (discretize("x'' = -x*y; y' = x"), 1),
        (discretize("x'' = -x'^2/(4 + 2*x)"), 1),
        (discretize("x'' + x*x' - x^3 = 0"), 1),
        (discretize("x''' = 12*x*x'"), 2),
    ],
    ids=["Lagrangian", "Hamiltonian", "names", "wide", "mixed", "cleared", "friction", "order 3"],
)
def test_every_kind_of_scheme(S, integrals):
    found, points = find_integrals(S, 4, max_cofactors=30), solution(S)
    assert len(found) >= integrals
    require_conserved(S, found)
    jacobian = at(S, S.map().jacobian_matrix().det(), points)
    for rho in find_densities(S, 4, max_cofactors=30)[:2]:
        assert abs(at(S, rho, points[1:]) * jacobian) == abs(at(S, rho, points))
        assert S.verify_density(rho)
        assert S.verify_density(rho * (1 + S.point(0)[0])).status == "refuted"


def test_toda():
    S = systems.toda(5)
    assert S.verify_density("1/(u1*u2*u3*u4)").evidence["sign"] == 1
    with pytest.warns(IncompleteSearchWarning, match="Jacobian determinant was not finished"):
        (momentum,) = find_integrals(S, 1, max_work=10**5)
    assert momentum == sum(S.point(0)[:5])


def test_a_linear_integral_needs_no_expansion():
    S = systems.volterra_chain(14)
    with pytest.warns(IncompleteSearchWarning):
        assert find_integrals(S, 1, max_work=1000) == [sum(S.point(0))]


@pytest.mark.parametrize("seed", range(3))
def test_a_discrete_wronskian(seed):
    findings = Findings(sampler_of(KIRCHHOFF, seed), Limits())
    add_pencils(findings, 4)
    found = [result.found for result in findings.integrals]
    require_conserved(KIRCHHOFF, found)
    assert any({len(F.numerator().dict()), len(F.denominator().dict())} == {2, 4} for F in found)


def test_a_numerator_over_a_known_denominator():
    findings = Findings(sampler_of(EULER, 0), Limits())
    ring = findings.solutions.flat.ring
    known = [(ring("4 - epsilon^2*x_0^2"), 1), (ring("4 - epsilon^2*y_0^2"), -1)]
    findings.offer_integral(known)
    add_numerators(findings, 2)
    assert len(findings.integrals) == 2 and "z_0" in str(findings.integrals[1].value)
    require_conserved(EULER, [findings.integrals[1].value])


def test_a_search_that_runs_out_keeps_what_it_proved_and_says_so():
    S = systems.volterra_chain(4)
    with pytest.warns(IncompleteSearchWarning, match="Found 1 of at least 3.*max_work="):
        assert find_integrals(S, 2, max_work=10) == [sum(S.point(0))]
    with pytest.warns(IncompleteSearchWarning, match="5 simplest cofactors.*max_cofactors"):
        find_integrals(EULER, 2, max_cofactors=5)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(find_integrals(EULER, 2)) == 2


def test_a_candidate_is_listed_apart(monkeypatch):
    monkeypatch.setattr(survey, "_LIMITS", replace(survey._LIMITS, max_work=10))
    S = systems.volterra_chain(4)
    found = explore(S, 1)
    assert found.densities() == [] and found.integrals() == [sum(S.point(0))]
    assert 1 / prod(S.point(0)) in found.candidates()["densities"]
    assert "they hold at random points, too large to prove" in str(found)
    assert json.loads(found.render("json"))["candidates"]["densities"]


def test_a_linear_system_that_would_not_fit_is_refused_at_once():
    S = systems.lotka_volterra(a=1, b=1, c=1, d=1)
    with pytest.raises(TooLargeError, match="3,003 unknowns, and the limit is 3,000"):
        darboux_polynomials(S, 76)
    with (
        memory_limit(0.5),
        pytest.raises(TooLargeError, match="2,016 unknowns could take up to 2.0 GB"),
    ):
        darboux_polynomials(S, 62)


# explore


def test_the_results_can_be_used():
    S = discretize("x'' = -x - x^3")
    found = explore(S)
    assert (found.growth().polynomial_degree(), found.count()) == (2, 1)
    assert found.integrals() == [S.first_integral()] and found.special_values() is None
    assert all(map(S.verify_density, found.densities())) and found.densities()
    assert "the search found one rational integral." in " ".join(str(found).split())
    assert pickle.loads(pickle.dumps(found)).render("json") == found.render("json")


def test_one_step_size(shell):
    equation = "x' = x*(1 - y); y' = y*(x - 1)"
    S = discretize(equation)
    found = explore(S, 2, epsilon=2)
    assert found.growth().kind() == "polynomial" and len(found.integrals()) == 1
    require_conserved(S, found.integrals(), QQ(2))
    assert S.verify_conserved(found.integrals()[0]).status == "refuted"
    assert pickle.loads(pickle.dumps(found)) == found
    assert shell("explore", "-e", equation, "--degree", 2, "--epsilon", "2")[1] == found.render()
    status, _, message = shell("explore", "-e", equation, "--epsilon", "h")
    assert status == 2 and "--epsilon takes numbers" in message


# The proofs


def test_a_refuted_density_comes_with_a_solution():
    evidence = LOTKA_VOLTERRA.verify_density("1/x").evidence
    (x, y), h = evidence["points"], evidence["epsilon"]
    assert naive.residuals(list(LOTKA_VOLTERRA.vector_field()), [x, y], h) == [0, 0]
    jacobian = at(LOTKA_VOLTERRA, LOTKA_VOLTERRA.map().jacobian_matrix().det(), [x], h)
    assert (evidence["before"], evidence["after"]) == (1 / x[0], jacobian / y[0])
    with pytest.raises(InputError, match="cannot be zero"):
        LOTKA_VOLTERRA.verify_density("0")


def test_a_density_that_agrees_at_random_points_is_not_proved(monkeypatch):
    monkeypatch.setattr(candidates, "density_samples", lambda *_: iter(()))
    assert LOTKA_VOLTERRA.verify_density("1/(x*y)")
    assert LOTKA_VOLTERRA.verify_density("1/(x*y + epsilon^9/10^50)").status == "refuted"


@pytest.mark.parametrize(
    "S, true, false",
    [
        (LOTKA_VOLTERRA, "x_0*y_0", "x_0*y_0 + 1"),
        (discretize("x'' = -x^3"), "1 + epsilon^2*x_0*x_1", "1 + 2*epsilon^2*x_0*x_1"),
    ],
)
def test_no_route_proves_a_false_density(S, true, false, monkeypatch):
    def every_route(routes, limit):
        return {name: route(solutions.proof_work(10**7)) for name, route in routes.items()}

    monkeypatch.setattr(invariance, "first_to_finish", every_route)
    exact = Solutions(discretization_of(S).equation)

    def answers(P, sign):
        return invariance.prove_density(exact, [(exact.flat.ring(P), -1)], sign)

    assert answers(true, 1)[invariance.BY_CRAMER] and answers(true, 1)[invariance.BY_ELIMINATION]
    assert not any(answers(false, 1).values()) and not any(answers(true, -1).values())


def test_a_false_cofactor_or_weight_is_refuted():
    exact = Solutions(discretization_of(discretize("x' = x^2")).equation)
    x, D, one = map(exact.flat.ring, ("x_0", "1 - epsilon*x_0", 1))
    assert invariance.prove_darboux(exact, [(x, 1)], [(D, -1)])
    assert not invariance.prove_darboux(exact, [(x, 1)], [(D, -2)])
    exact = Solutions(discretization_of(discretize("x'' = -x^3")).equation)
    one, x = exact.flat.ring.one(), exact.x[0][0]
    weights = [invariance.has_weight(exact, G, 1, 1, solutions.proof_work(10**6)) for G in (one, x)]
    assert weights == [True, False]


@pytest.mark.parametrize(
    "G, words",
    [
        ("(1 - epsilon^2*x^2)/(1 - epsilon^2*y^2)", "halved in it (epsilon/2 for epsilon)"),
        ("(16 - epsilon^2*x^2)/(16 - epsilon^2*y^2)", "doubled in it (2*epsilon for epsilon)"),
        ("(9 - epsilon^2*x^2)/(9 - epsilon^2*y^2)", None),
    ],
)
def test_a_formula_for_another_step_size_is_refuted_with_a_hint(G, words):
    verdict = EULER.verify_conserved(G)
    assert verdict.status == "refuted" and "points" in verdict.evidence
    assert words in verdict.method if words else "step size" not in verdict.method


# The independent check, when a slip makes every proof succeed


@pytest.fixture
def proofs_succeed(monkeypatch):
    monkeypatch.setattr(invariance, "first_to_finish", lambda *_: ("Slipped", True))
    monkeypatch.setattr(invariance, "is_one", lambda *_: True)
    monkeypatch.setattr(solutions, "is_one", lambda *_: True)
    monkeypatch.setattr(hirota_kimura, "is_relation", lambda *_: True)


def test_the_check_sets_a_false_verdict_aside(proofs_succeed, monkeypatch):
    monkeypatch.setattr(candidates, "counterexample", lambda *_: None)
    monkeypatch.setattr(candidates, "density_samples", lambda *_: iter(()))
    for verdict in (EULER.verify_conserved("x^2"), EULER.verify_density("1/x")):
        assert verdict.status == "undecided" and "independent check" in verdict.method


@pytest.mark.parametrize(
    "search",
    [
        lambda: find_conserved_quantities(systems.nahm_tetrahedral()),
        lambda: darboux_polynomials(EULER, 4),
        lambda: darboux_polynomials(systems.volterra_chain(3), 1, cofactor=1),
        lambda: find_integrals(EULER, 2),
        lambda: find_integrals(EULER, 2, epsilon=1),
        lambda: find_densities(EULER, 2),
        lambda: hirota_kimura_null_space(EULER, ["x^2", "y^2", 1]),
    ],
)
def test_the_check_withholds_a_false_result(search, proofs_succeed, wrong_reconstruction):
    with pytest.raises(SelfCheckError, match="independent check disagrees"):
        search()


def test_no_square_is_taken_where_a_product_without_a_sign_will_do():
    """Todd's recurrence reverses volume, and its two classical integrals have the degree 4."""
    M = birational_map("x_{n+3}*x_n = 2 + x_{n+1} + x_{n+2}")
    integrals = find_integrals(M, 4)
    x, y, z = integrals[0].parent().gens()
    classical = [
        (1 + x) * (1 + y) * (1 + z) * (2 + x + y + z),
        (1 + x + y) * (1 + y + z) * (2 + x + y + z + x * z),
    ]
    found = [(F * x * y * z).numerator() for F in integrals]
    assert [F.denominator() for F in integrals] == [x * y * z] * 2
    span = [x * y * z, *classical, *found]
    points = [(k, k**2 + 1, k**3 + 2) for k in range(1, 30)]
    assert matrix(QQ, [[F(*point) for point in points] for F in span]).rank() == 3
