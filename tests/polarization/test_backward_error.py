import mpmath
import naive
import pytest
from hypothesis import given, settings
from sage.all import QQ, PowerSeriesRing, RealField
from strategies import as_text, equations

from sage_polarization import InputError, NotApplicableError, SelfCheckError, discretize
from sage_polarization.polarization.conserved_quantity import ConservedQuantity

SPIN = [[0, 1, 2], [-1, 0, 3], [-2, -3, 0]]
CONSERVATIVE = {
    "Duffing": lambda: discretize("x'' = -x - x^3"),
    "quintic": lambda: discretize("x'' = -x^5"),
    "Kahan": lambda: discretize(potential="x^3 + y^2 + 7", variables="x y", order=1),
    "mass": lambda: discretize(lagrangian="(1 + x^2)*x'^2/2 - x^2/2"),
    "fourth order": lambda: discretize("u^(4) + 2*u'' + u = u^3"),
    "singular": lambda: discretize(potential="x*y*z + x^2", variables="x y z", order=1, K=SPIN),
}


def state_names(S):
    """The names of each variable's lower derivatives."""
    pairs = zip(S.variables(), S.orders())
    return [[f"{x}_{'t' * a}" if a else str(x) for a in range(m)] for x, m in pairs]


def solution(S, sides, epsilon, length):
    """The Taylor series of a solution of the modified equation, by Picard's iteration."""
    names, ring = state_names(S), PowerSeriesRing(QQ, "t", default_prec=length)
    start = {x: QQ((1, k + 2)) for k, x in enumerate(sum(names, []))}
    state = {x: ring(c, 1) for x, c in start.items()}
    for _ in range(length):
        rates = {}
        for row, side in zip(names, sides):
            top = ring(naive.evaluate(side, state | {"epsilon": epsilon}))
            rates |= dict(zip(row, [*(state[x] for x in row[1:]), top]))
        state = {x: (c + rates[x].integral()).add_bigoh(length) for x, c in start.items()}
    return state


def rate_of(error):
    """The power of the step size in an error, from halving it."""
    coarse, fine = (abs(error(QQ((1, n)))) for n in (400, 800))
    return float((coarse / fine).n(200).log2()) if fine else float("inf")


def residual(S, sides, epsilon, k):
    state = solution(S, sides, epsilon, k + S.order() + 4)
    x = [
        [state[row[0]].polynomial()(j * epsilon) for row in state_names(S)]
        for j in range(S.span() + 1)
    ]
    return max(abs(naive.evaluate(R, naive.named(S, x, epsilon))) for R in S.equations())


def test_the_cubic_oscillator():
    S = discretize("x'' = -x^3")
    (F,), E, e = S.modified_equation(4), S.modified_energy(4), S.epsilon()
    x, v, _ = F.parent().gens()
    assert F + x**3 == e**2 * (3 * x**5 / 4 + 3 * x * v**2 / 2) - e**4 * 37 * (
        x**7 / 40 + x**3 * v**2 / 20
    )
    assert E - x**4 / 4 - v**2 / 2 + e**2 * (3 * x**6 / 8 + 3 * x**2 * v**2 / 4) == e**4 * (
        9 * x**8 / 16 + 49 * x**4 * v**2 / 40 + v**4 / 5
    )
    assert S.modified_equation(5) == [F] and S.modified_equation(0) == [-(x**3)]


def test_a_linear_equation_has_its_closed_form():
    """The step multiplies by (1 + a e/2)/(1 - a e/2), whose logarithm is 2 artanh(a e/2)."""
    S = discretize("x' = a*x/b")
    (F,), e, (a, b) = S.modified_equation(8), S.epsilon(), S.parameters()
    assert sum(2 * (a / b * e / 2) ** j / j / e for j in (1, 3, 5, 7, 9)) * F.parent().gen() == F


@settings(max_examples=10)
@given(equations())
def test_smooth_solutions_satisfy_the_scheme_to_that_order(P):
    S = discretize("; ".join(f"{as_text(F)} = 0" for F in P), variables=list("xy"[: len(P)]))
    sides = S.modified_equation(2)
    assert rate_of(lambda epsilon: residual(S, sides, epsilon, 2)) > 3.5


@pytest.mark.parametrize("name", CONSERVATIVE)
def test_the_energy_is_conserved_to_that_order(name):
    S = CONSERVATIVE[name]()
    sides, E = S.modified_equation(2), S.modified_energy(2)

    def drift(epsilon):
        return naive.evaluate(E, solution(S, sides, epsilon, 3) | {"epsilon": epsilon})[1]

    assert rate_of(drift) > 3.5
    start = {x: QQ(k + 2) for k, x in enumerate(sum(state_names(S), []))}
    assert naive.evaluate(E, start | {"epsilon": QQ(0)}) == naive.evaluate(S.energy(), start)


@pytest.mark.parametrize("k", [0, 2, 4])
def test_the_rate_in_high_precision(k):
    """Start an orbit on a solution of the modified equation, and compare them at t = 1."""
    S = discretize("x'' = -x^3")
    (F,) = S.modified_equation(k)

    def error(n):
        epsilon = QQ((1, n))
        terms = [(naive.evaluate(c, {"epsilon": epsilon}), e) for e, c in F.dict().items()]
        terms = [(mpmath.mpf(int(c.numer())) / int(c.denom()), e) for c, e in terms]
        exact = mpmath.odefun(
            lambda _, u: [u[1], sum(c * u[0] ** e[0] * u[1] ** e[1] for c, e in terms)], 0, [1, 0]
        )
        field = RealField(100)
        start = [field(1), field(str(exact(mpmath.mpf(1) / n)[0]))]
        return abs(S.orbit(start, epsilon, n)[n][0] - field(str(exact(1)[0])))

    with mpmath.workdps(20):
        assert float((error(20) / error(40)).log2()) == pytest.approx(k + 2, abs=0.1)


def test_an_energy_that_is_not_conserved_is_withheld(monkeypatch):
    right = ConservedQuantity.in_differences

    def wrong(H, window, epsilon, convert):
        return right(H, window, epsilon, convert) + epsilon**2 * window.difference(0, 0)[0]

    monkeypatch.setattr(ConservedQuantity, "in_differences", wrong)
    with pytest.raises(SelfCheckError, match="not conserved"):
        discretize("x'' = -x^3").modified_energy(2)


def test_refusals():
    with pytest.raises(NotApplicableError, match="variational"):
        discretize("x'' = -x'").modified_energy(2)
    for k, cause in ((-1, "at least 0"), (10**6, "at most 100")):
        with pytest.raises(InputError, match=cause):
            discretize("x' = x").modified_equation(k)
