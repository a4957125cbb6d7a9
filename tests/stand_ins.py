"""Maps that are no schemes, written against the interface in ``maps.map`` and nothing else."""

from sage.all import QQ

from sage_polarization.algebra.rings import rational_functions
from sage_polarization.api.subject import Subject
from sage_polarization.maps.map import Map, Step
from sage_polarization.selfcheck.map import MapCheck


class Lyness(Map):
    """x_2 x_0 = a + x_1."""

    def step(self, ring, split, epsilon):
        return LynessStep(*split(rational_functions(["a"]).gen()))


class LynessStep(Step):
    """With a = p/q, the equation is R = q x_0 x_2 - (p + q x_1)."""

    def __init__(self, p, q):
        self.p, self.q = p, q

    def system(self, points, weights=(1, 1)):
        ((x0,), (x1,)), (w0, w1) = points, weights
        return [{0: self.q * x0 * w1, 1: (self.p * w1 + self.q * x1) * w0}]

    def derivative(self, points):
        return [{0: self.q * points[2][0]}]

    @property
    def backward(self):
        return self  # the equation reads the same in both directions


class LynessCheck(MapCheck):
    def equations(self, numbers):
        return lambda x: [(x[2][0] * x[0][0] - numbers["a"] - x[1][0]) % numbers.p]


class TypedMap(Map):
    """``forward`` gives x_n, and ``backward`` x_(-1), as fractions in the points and parameters."""

    def __init__(self, variables, span, parameters, forward, backward):
        super().__init__(variables, span, parameters)
        self.field = self.window(span).ring.fraction_field()
        self.fractions = {1: list(map(self.field, forward)), -1: list(map(self.field, backward))}

    def step(self, ring, split, epsilon):
        assert epsilon is None
        parameters = QQ[self.parameters].fraction_field().gens() if self.parameters else ()
        return TypedStep(self, ring, [split(p) for p in parameters], 1)


class TypedStep(Step):
    """Equation i is Q_i x_(n,i) = P_i. Its determinants say nothing of the Jacobian."""

    def __init__(self, Psi, ring, scalars, direction):
        self.Psi, self.ring, self.scalars, self.direction = Psi, ring, scalars, direction

    @property
    def backward(self):
        return TypedStep(self.Psi, self.ring, self.scalars, -self.direction)

    def _values(self, F, polynomials, points, weights=None):
        """Evaluate some polynomials, all times whatever clears the denominators of F."""
        known = list(zip(points, weights or [1] * len(points)))[:: self.direction]
        quotients = [(c, w) for point, w in known for c in point] + self.scalars
        degrees = list(map(max, F.numerator().degrees(), F.denominator().degrees()))
        for polynomial in polynomials:
            value = self.ring(0)
            for exponents, c in polynomial.dict().items():
                term = self.ring(c)
                for (top, bottom), e, most in zip(quotients, exponents, degrees):
                    term = term * top**e * bottom ** (most - e)
                value = value + term
            yield value

    def system(self, points, weights=None):
        rows = []
        for i, F in enumerate(self.Psi.fractions[self.direction]):
            Q, P = self._values(F, [F.denominator(), F.numerator()], points, weights)
            rows.append({i: Q, self.Psi.dimension: P})
        return rows

    def derivative(self, points):
        first, rows = self.Psi.flat_points(self.Psi.span)[:: self.direction][0], []
        for F, new in zip(self.Psi.fractions[self.direction], points[-1]):
            rows.append({})
            for j, x in enumerate(first):
                slopes = F.denominator().derivative(x), F.numerator().derivative(x)
                Q, P = self._values(F, slopes, points[:-1])
                rows[-1][j] = Q * new - P
        return rows


class TypedCheck(MapCheck):
    def __init__(self, Psi, residuals):
        super().__init__(Psi)
        self.residuals = residuals

    def equations(self, numbers):
        def R(points):
            values = self.residuals(*(c for point in points for c in point), numbers["a"])
            return [value % numbers.p for value in values]

        return R


def subject(residuals, *description):
    Psi = TypedMap(*description)
    return Subject(Psi, TypedCheck(Psi, residuals))


def lyness():
    Psi = Lyness(["x"], 2, ["a"])
    return Subject(Psi, LynessCheck(Psi))


def lyness_in_the_plane():
    """(x, y) -> (y, (2 + y)/x), which has no scalar at all."""
    formulas = ["y_0", "(2 + y_0)/x_0"], ["(2 + x_0)/y_0", "x_0"]
    return subject(lambda x, y, X, Y, _: [X - y, x * Y - 2 - y], ("x", "y"), 1, (), *formulas)


def henon():
    """(x, y) -> (y + 1 - a x^2, 3 x). Both steps have the determinant 1, and det DPsi is -3."""
    formulas = ["y_0 + 1 - a*x_0^2", "3*x_0"], ["y_0/3", "x_0 - 1 + a*y_0^2/9"]
    residuals = lambda x, y, X, Y, a: [X - y - 1 + a * x**2, Y - 3 * x]  # noqa: E731
    return subject(residuals, ("x", "y"), 1, ("a",), *formulas)
