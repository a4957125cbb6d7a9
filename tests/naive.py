"""The definitions, computed the slow and obvious way. Nothing here uses the package."""

from itertools import combinations, permutations

from sage.all import QQ, ZZ, PolynomialRing, binomial, matrix, vector


def pol(F, points):
    """Inclusion-exclusion on the homogenised polynomial."""
    n, result = len(points), 0
    for size in range(1, n + 1):
        for chosen in combinations(points, size):
            point = [sum(coordinates) for coordinates in zip(*chosen)]
            for exponents, c in F.dict().items():
                value = c.numerator()
                for coordinate, e in zip(point, exponents):
                    value = value * coordinate**e
                result += (
                    (-1) ** (n - size) * value * size ** (n - sum(exponents)) / c.denominator()
                )
    return result / ZZ(n).factorial()


def field(U, K, m):
    return list((-1) ** (m + 1) * matrix(K) * vector(U.parent(), U.gradient()))


def residuals(f, points, epsilon):
    m = len(points) - 1
    return [
        sum((-1) ** j * binomial(m, j) * points[m - j][i] for j in range(m + 1)) / epsilon**m
        - pol(component, points)
        for i, component in enumerate(f)
    ]


def step(f, points, epsilon, over=QQ):
    """Solve the residuals for the last point, in which they are affine."""
    units = matrix.identity(over, len(f)).rows()
    constant = vector(over, residuals(f, [*points, 0 * units[0]], epsilon))
    columns = [vector(over, residuals(f, [*points, e], epsilon)) - constant for e in units]
    return matrix(over, columns).transpose().inverse() * -constant


def part(U, k):
    return sum((c * monomial for c, monomial in U if monomial.degree() == k), U.parent().zero())


def pairing(u, K, v):
    M = matrix(K).inverse()
    return sum(u[i] * M[i, j] * v[j] for i in range(len(u)) for j in range(len(v)))


def H(U, K, points, epsilon):
    m = len(points) - 1
    T = sum(
        (-1) ** k * binomial(m, k) * pairing(points[j], K, points[j + k + 1])
        for k in range(m + 1)
        for j in range(m - k)
    )
    V = sum((m + 2 - k) * pol(part(U, k), points) for k in range(1, m + 2))
    return T / epsilon**m + V


def flat(value):
    """Move a polynomial or fraction over QQ(scalars) to one fraction field over QQ."""
    parent = value.parent()
    names = parent.variable_names() + parent.base_ring().variable_names()
    field = PolynomialRing(QQ, names).fraction_field()
    return field(evaluate(value, dict(field.gens_dict())))


def evaluate(value, values):
    """Put values for the names in a tower of polynomials and fractions."""
    parent = value.parent()
    if parent is QQ:
        return value
    if parent.is_field():
        return evaluate(value.numerator(), values) / evaluate(value.denominator(), values)
    result = QQ(0)
    for exponents, c in value.dict().items():
        term = evaluate(c, values)
        powers = exponents if hasattr(exponents, "__len__") else [exponents]
        for name, e in zip(parent.variable_names(), powers):
            term = term * values[name] ** e if e else term
        result += term
    return result


def named(S, points, epsilon, **parameters):
    """Return the values of a scheme's symbols at some points."""
    names = [str(name) for name in S.variables()]
    values = {f"{name}_{j}": c for j, point in enumerate(points) for name, c in zip(names, point)}
    return values | {"epsilon": epsilon} | parameters


# Beyond the paper. A polynomial in x, x', ... is one in a ring whose generator a*d + i is x_i^(a).


def jet_ring(variables, order):
    names = [f"{v}_{'t' * a}" if a else v for a in range(order + 1) for v in variables]
    return PolynomialRing(QQ, len(names), names)


def placed(F, points, epsilon, circle=False):
    """Average each monomial over all ways to give its factors their own consecutive points."""
    size, d, result = len(points), len(points[0]), 0
    for exponents, c in F.dict().items():
        factors = [divmod(v, d) for v, e in enumerate(exponents) for _ in range(e)]
        values = []
        for starts in permutations(range(size), len(factors)):
            blocks = [range(j, j + a + 1) for j, (a, _) in zip(starts, factors)]
            taken = [k % size if circle else k for block in blocks for k in block]
            if len(set(taken)) == len(taken) and all(k < size for k in taken):
                value = 1
                for block, (_, i) in zip(blocks, factors):
                    value *= difference([points[k % size][i] for k in block], epsilon)
                values.append(value)
        result += c * sum(values) / ZZ(len(values))
    return result


def difference(values, epsilon):
    while len(values) > 1:
        values = [(b - a) / epsilon for a, b in zip(values, values[1:])]
    return values[0]


def general_step(P, points, epsilon):
    def at(last):
        return vector(QQ, [placed(F, [*points, last], epsilon) for F in P])

    units = matrix.identity(QQ, len(P)).rows()
    constant = at(0 * units[0])
    return matrix(QQ, [at(e) - constant for e in units]).transpose().inverse() * -constant


def general_H(L, points, epsilon):
    circle = [*points, [QQ(0)] * len(points[0])]
    return -len(circle) * placed(L - L.constant_coefficient(), circle, epsilon, True)


def rate(F, d):
    """The total derivative; the ring must have room for it."""
    x = F.parent().gens()
    assert not any(F.degree(v) > 0 for v in x[-d:])
    return sum(F.derivative(v) * higher for v, higher in zip(x, x[d:]))


def euler_lagrange(L, d):
    result = [L.parent().zero()] * d
    for v, generator in enumerate(L.parent().gens()):
        term = L.derivative(generator)
        for _ in range(v // d if term else 0):
            term = -rate(term, d)
        result[v % d] += term
    return result


def energy(L, d):
    """Ostrogradsky's: the sum of (-1)^k x^(a-k) (d/dt)^k dL/dx^(a) over k < a, less L."""
    x, E = L.parent().gens(), -L
    for v in range(d, len(x)):
        momentum = L.derivative(x[v])
        for lower in range(v, d - 1, -d):
            E += x[lower] * momentum
            momentum = -rate(momentum, d) if lower >= 2 * d else 0
    return E
