"""The code of a certificate. It is copied into each one, and the package never imports it."""

import sys
from collections import Counter, defaultdict
from math import comb, factorial, prod
from random import Random
from typing import Any

from sympy import GF, QQ, ZZ, Matrix, Symbol, ring
from sympy.polys.matrices import DomainMatrix
from sympy.polys.ring_series import rs_mul

Poly = Any  # one of SymPy's sparse polynomials
Data = Any  # formulas, in the form that the head of the certificate describes

PROVED: list[str] = []  # a function adds its claim only after its checks have passed


def check(holds: bool, statement: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {statement}")
    print(f"checked: {statement}")


def conclude(not_claimed: list[str]) -> None:
    for title, sentences in ("Proved", PROVED), ("Not claimed", not_claimed):
        print(f"\n{title}:", *(sentences or ["nothing"]), sep="\n  - ")


def polynomial(terms: Data, names: dict[str, Poly], zero: Poly) -> Poly:
    found = zero.copy()
    for monomial, term in terms.items():
        for name, _, exponent in (word.partition("^") for word in monomial.split()):
            term = term * names[name] ** int(exponent or 1)
        for e, c in (zero + term).items():
            found[e] = found[e] + c if e in found else c
    found.strip_zero()
    return found


class Scheme:
    """R is the scheme, times h^pole so that it is a polynomial in the step size h."""

    def __init__(self, variables: list[str], parameters: list[str], step: str, n: int, ode: Data):
        self.n, self.d = n, len(variables)
        points = [f"{name}[{j}]" for j in range(n + 2) for name in variables]
        jets = [name + "'" * a for a in range(n + 2) for name in variables]
        self.scalars = list(map(Symbol, parameters))
        field = QQ.frac_field(*self.scalars) if parameters else QQ
        self.ring, *symbols = ring([Symbol(name) for name in (*points, *jets, step)], field)
        self.names = dict(zip((*points, *jets, step), symbols))
        self.names |= {symbol.name: self.ring(field.from_sympy(symbol)) for symbol in self.scalars}
        rows = [symbols[k : k + self.d] for k in range(0, len(symbols) - 1, self.d)]
        self.x, self.jet, self.h = rows[: n + 2], rows[n + 2 :], symbols[-1]
        self.P = [self.read(F) for F in ode]
        self.pole = max(sum(a for a, _ in self.factors(e)) for F in self.P for e in F)
        self.R = [self.pol(F) for F in self.P]

    def read(self, data: Data, pole: int = 0) -> Poly:
        parts = [polynomial(terms, self.names, self.ring.zero) for terms in data]
        return (parts[0] * self.h**pole).exquo(parts[1]) if data else self.ring.zero

    def factors(self, exponents: tuple[int, ...]) -> list[tuple[int, int]]:
        """Return the order and the variable of each factor of a term of the ODE."""
        of_jets = exponents[(self.n + 2) * self.d : -1]
        return [divmod(v, self.d) for v, e in enumerate(of_jets) for _ in range(e)]

    def placements(self, factors: list[tuple[int, int]], j: int) -> list[Poly]:
        """Give each a-th derivative a+1 consecutive points of its own among x[j]..x[n]."""
        if sum(a + 1 for a, _ in factors) > self.n + 1 - j:
            return []
        if not factors:
            return [self.ring.one]
        found = self.placements(factors, j + 1)
        for a, i in set(factors):
            difference = sum((-1) ** (a - k) * comb(a, k) * self.x[j + k][i] for k in range(a + 1))
            others = list(factors)
            others.remove((a, i))
            found += [difference * rest for rest in self.placements(others, j + a + 1)]
        return found

    def pol(self, F: Poly) -> Poly:
        """Average each term over its placements."""
        result = self.ring.zero
        for exponents, c in F.terms():
            found = self.placements(factors := self.factors(exponents), 0)
            result += (
                sum(found) * self.h ** (self.pole - sum(a for a, _ in factors)) * (c / len(found))
            )
        return result

    def moved(self, F: Poly, places: list[int], sign: int = 1) -> Poly:
        """Put x[j] for x[places[j]], and sign * h for h."""
        order = [j * self.d + i for j in places for i in range(self.d)]
        terms = {
            (*(e[v] for v in order), *e[len(order) :]): c * sign ** e[-1] for e, c in F.terms()
        }
        return self.ring(terms)

    def shifted(self, F: Poly) -> Poly:
        return self.moved(F, [self.n + 1, *range(self.n + 1)])

    def matrix(self, j: int) -> list[list[Poly]]:
        return [[R.diff(x) for x in self.x[j]] for R in self.R]

    def series(self, F: Poly) -> Poly:
        """Put in the Taylor series x[j] = x(j h), through h^pole."""
        result, count = self.ring.zero, (self.n + 2) * self.d
        for e, c in F.terms():
            term = self.h ** e[-1] * c
            for j, i in (divmod(v, self.d) for v in range(count) for _ in range(e[v])):
                taylor = [self.h**a * x[i] * j**a / factorial(a) for a, x in enumerate(self.jet)]
                term = rs_mul(term, sum(taylor), self.h, self.pole + 1)
            result += term
        return result


def dot(S: Scheme, data: Data, polynomials: list[Poly]) -> Poly:
    return sum(S.read(F) * G for F, G in zip(data, polynomials, strict=True))


def scheme(S: Scheme, residuals: Data) -> None:
    check(
        [S.read(R, S.pole) for R in residuals] == S.R, "the scheme is the polarization of the ODE"
    )
    PROVED.append("SCHEME is the polarization of ODE.")


def scheme_of_the_map(S: Scheme, equations: Data, step_size: Data) -> None:
    """The step size is a formula for h: either h itself, or a number."""
    h, same = S.read(step_size), []
    for R, data in zip(S.R, equations, strict=True):
        given = polynomial(data, S.names, S.ring.zero)
        multiples = [(given * h**k).monic() for k in range(S.pole + 1)]
        same.append(R.compose(S.h, h).monic() in multiples)
    check(all(same), "each equation is a multiple of the polarization of the ODE")
    PROVED.append(f"EQUATIONS are the polarization of ODE, with the step size {h}.")


def birationality(S: Scheme) -> None:
    """Then x[n] is a rational function of the other points, and by the reversal so is x[0]."""
    B, random = S.matrix(S.n), Random("a point")
    affine = not any(b.diff(x) for row in B for b in row for x in S.x[S.n])
    check(affine, "the scheme is affine in the new point")
    reversal = [S.moved(R, [*range(S.n, -1, -1), S.n + 1], -1) * (-1) ** S.pole for R in S.R]
    check(reversal == S.R, "reversing the points and negating the step size keeps the scheme")
    point = {symbol: random.getrandbits(30) for symbol in (*S.ring.symbols, *S.scalars)}
    values = Matrix([[b.as_expr().xreplace(point) for b in row] for row in B])
    check(values.rank() == S.d, "the matrix of the new point is invertible at an exact point")
    PROVED.append("The scheme defines a birational map.")


def conservation(S: Scheme, H: Data, multipliers: Data) -> None:
    """Then H keeps its value along every solution."""
    H = S.read(H, S.pole)
    combination = dot(S, multipliers, S.R + [S.shifted(R) for R in S.R])
    check(S.shifted(H) - H == combination, "the change of H is a combination of the equations")
    PROVED.append("H is conserved.")


def volume(S: Scheme, multipliers: Data) -> None:
    """The map has the Jacobian +-det C / det B, for C = dR/dx[0], so 1/|det B| is invariant."""
    B, C = [[S.shifted(b) for b in row] for row in S.matrix(S.n)], S.matrix(0)
    N = [[S.read(F).diff(x) for F in multipliers[S.d :]] for x in S.x[0]]
    same, domain = B == C, S.ring.to_domain()
    first, last = (DomainMatrix(rows, (S.d, S.d), domain) for rows in (C, B))
    if not same and multipliers:
        # If N C is the transpose of N B, then N cancels from their determinants.
        M = DomainMatrix(N, (S.d, S.d), domain)
        same = M * first == (M * last).transpose() and bool(M.charpoly()[-1])
    same = same or first.charpoly()[-1] in (det := last.charpoly()[-1], -det)
    check(same, "the oldest point's matrix has +-the determinant of the next new point's")
    PROVED.append("1/|det B| is an invariant density, for the matrix B of the new point in SCHEME.")


def limit(S: Scheme) -> None:
    tends = [S.series(R) for R in S.R] == [P * S.h**S.pole for P in S.P]
    check(tends, "the Taylor series of the scheme starts with the ODE")
    PROVED.append("The scheme tends to the ODE as the step size tends to 0.")


def energy(S: Scheme, H: Data, E: Data, in_the_limit: Data, in_the_rate: Data) -> None:
    E = S.read(E)
    expected = (S.n + 2) * E + dot(S, in_the_limit, S.P)
    tends = S.series(S.read(H, S.pole)) == expected * S.h**S.pole
    check(tends, f"H tends to {S.n + 2} times the energy on the ODE")
    rate = sum(E.diff(x) * y for low, high in zip(S.jet, S.jet[1:]) for x, y in zip(low, high))
    check(rate == dot(S, in_the_rate, S.P), "the energy has the derivative 0 on the ODE")
    PROVED.append(f"On the ODE, ENERGY is conserved and H tends to {S.n + 2} times it.")


def times(F: Poly, G: Poly) -> Poly:
    """Return F * G. With a byte for each exponent this is several times faster than SymPy."""
    if not F or not G or max(map(max, F)) + max(map(max, G)) > 255:
        return F * G
    found: dict[int, int] = defaultdict(int)
    left, right = ([(int.from_bytes(e, "big"), int(c)) for e, c in P.items()] for P in (F, G))
    for a, c in left:
        for b, k in right:
            found[a + b] += c * k
    return F.new({tuple(e.to_bytes(F.ring.ngens, "big")): ZZ(c) for e, c in found.items() if c})


def substituted(F: Poly, numerators: dict[int, Poly], D: Poly) -> tuple[Poly, int]:
    """Put numerators[v] / D for each generator v. Return P and k, where the result is P / D^k."""
    k, powers = max((sum(e[v] for v in numerators) for e in F), default=0), [F.ring.one]
    while len(powers) <= k:
        powers.append(times(powers[-1], D))

    def horner(part: Poly, places: list[int], degree: int) -> Poly:
        if not places or not part:
            return times(part, powers[degree])
        v, result = places[0], F.ring.zero
        for i in range(part.degree(v), -1, -1):
            lower = part.new({(*e[:v], 0, *e[v + 1 :]): c for e, c in part.items() if e[v] == i})
            result = times(result, numerators[v]) + horner(lower, places[1:], degree - i)
        return result

    return horner(F, list(numerators), k), k


def determinant(rows: list[list[Poly]]) -> Poly:
    """Expand row by row, and keep the minor for each set of columns."""
    minors = {frozenset[int](): rows[0][0].ring.one}
    for row in rows:
        larger: dict[frozenset[int], Poly] = defaultdict(int)
        for columns, minor in minors.items():
            for j in (j for j, entry in enumerate(row) if entry and j not in columns):
                larger[columns | {j}] += times(minor, row[j]) * (-1) ** sum(i > j for i in columns)
        minors = larger
    return sum(minors.values())


class Map:
    """
    The map (x[0]..x[n-1]) -> (x[1]..x[n]) of d equations R = 0 that are affine in x[n].

    A solution is a sequence of points in which any n+1 in a row have R = 0 and det dR/dx[n] != 0.
    It follows from its first n points, so the solutions form an irreducible variety. A polynomial
    that is not 0 at one solution, ``sample``, may therefore be divided by. That solution is taken
    modulo a prime: what is not 0 there is not 0 at the rational solution with the same start.
    """

    def __init__(self, variables: list[str], scalars: list[str], n: int, points: int, R: Data):
        self.n, self.d, self.size = n, len(variables), points * len(variables)
        names = [*(f"{name}[{j}]" for j in range(points) for name in variables), *scalars]
        self.ring, *self.x = ring(list(map(Symbol, names)), ZZ)
        self.names = dict(zip(names, self.x))
        self.R = list(map(self.read, R))
        self.charts: dict[str, list[tuple[dict[int, Poly], Data]]] = {}
        new = slice(n * self.d, (n + 1) * self.d)
        affine = len(R) == self.d and all(sum(e[new]) <= 1 for F in self.R for e in F)
        affine &= all(map(self.is_in_one_step, self.R))
        check(affine, "the equations are affine in the new point")
        self.p, random = 2**61 - 1, Random("a solution")
        self.sample = [random.randrange(self.p) for _ in names]
        for j in range(points - n):
            self.solve(j)

    def read(self, data: Data) -> Poly:
        return polynomial(data, self.names, self.ring.zero)

    def product(self, data: Data) -> Data:
        return [(self.read(F), e) for F, e in data]

    def is_in_one_step(self, F: Poly) -> bool:
        return not any(any(e[(self.n + 1) * self.d : self.size]) for e in F)

    def matrix(self, j: int) -> list[list[Poly]]:
        return [[R.diff(x) for x in self.x[j * self.d : (j + 1) * self.d]] for R in self.R]

    def later(self, F: Poly, j: int) -> Poly:
        """Put x[i+j] for each x[i]."""
        kept = self.size - j * self.d
        if j < 0 or any(any(e[kept : self.size]) for e in F):
            check(False, "a formula stays within the points")
        return F.new({(0,) * (j * self.d) + e[:kept] + e[self.size :]: c for e, c in F.items()})

    def value(self, F: Poly) -> int:
        powers = (prod(pow(x, k, self.p) for x, k in zip(self.sample, e) if k) for e in F)
        return sum(int(c) * power for c, power in zip(F.values(), powers)) % self.p

    def solve(self, j: int) -> None:
        """Make x[n+j] the next point of the sample. This raises an error if det dR/dx[n] is 0."""
        field, d, start = GF(self.p), self.d, (self.n + j) * self.d
        self.sample[start : start + d] = [0] * d
        B = [[field(self.value(self.later(b, j))) for b in row] for row in self.matrix(self.n)]
        r = [[field(-self.value(self.later(R, j)))] for R in self.R]
        new = DomainMatrix(B, (d, d), field).inv() * DomainMatrix(r, (d, 1), field)
        self.sample[start : start + d] = map(int, new.to_Matrix())

    def expanded(self, product: Data) -> tuple[Poly, Poly]:
        """Return the numerator and the denominator of a product."""
        sides = [self.ring.one, self.ring.one]
        for F, e in sorted(product, key=lambda power: -len(power[0])):
            for _ in range(abs(e)):
                sides[e < 0] = times(sides[e < 0], F)
        return sides[0], sides[1]

    def cancelled(self, product: Data) -> Data:
        """Merge the factors that differ only by a number."""
        powers: dict[Poly, int] = Counter()
        for F, e in product:
            content, F = F.primitive()
            sign = -1 if F.LC < 0 else 1
            powers[F * sign] += e
            powers[self.ring(content * sign)] += e
        return [(F, e) for F, e in powers.items() if e and F != 1]

    def is_one(self, product: Data, route: Data) -> bool:
        """Whether a product is 1 on solutions. A route lists charts, each with its first point."""
        if not all(self.value(F) for F, _ in product):
            return False
        for name, j in route:
            for given, factors in self.charts[name]:
                numerators = {v + j * self.d: self.later(F, j) for v, F in given.items()}
                bottom = [(self.later(F, j), e) for F, e in factors]
                if not all(self.value(F) for F, _ in bottom):
                    return False
                D, result = self.expanded(bottom)[0], []
                for F, e in self.cancelled(product):
                    top, k = substituted(F, numerators, D)
                    result += [(top, e), *((G, -k * e * i) for G, i in bottom)]
                product = result
        top, bottom = self.expanded(self.cancelled(product))
        return bool(top == bottom)


def chart(M: Map, name: str, substitutions: Data) -> None:
    """
    A chart gives d of the coordinates of x[0]..x[n] by the others, in one or more substitutions.

    It describes an irreducible variety with the dimension of the solutions. If R = 0 there, and it
    holds one solution, then it is the variety of the solutions, and may be used on all of them.
    """
    steps, solved, R, holds = [], list[int](), M.R, True
    for given, factors in substitutions:
        numerators = {M.x.index(M.names[x]): M.read(F) for x, F in given.items()}
        D, one = M.expanded(bottom := M.product(factors))
        solved += numerators
        for F in (D, *numerators.values()):
            holds &= M.is_in_one_step(F) and not any(e[v] for e in F for v in solved)
        holds &= one == 1 and M.value(D) != 0
        holds &= not any(M.value(D * M.x[v] - F) for v, F in numerators.items())
        R = [substituted(F, numerators, D)[0] for F in R]
        steps.append((numerators, bottom))
    holds &= len(set(solved)) == len(solved) == M.d and max(solved) < (M.n + 1) * M.d
    check(holds and not any(R), f"the substitution '{name}' solves the equations")
    M.charts[name] = steps


def change(M: Map, F: Data, steps: int) -> Data:
    """Return a product so many steps later, over the product itself."""
    return [power for G, e in M.product(F) for power in ((M.later(G, steps), e), (G, -e))]


def integral(M: Map, name: str, F: Data, period: int, route: Data) -> None:
    steps = "every step" if period == 1 else f"every {period} steps"
    check(M.is_one(change(M, F, period), route), f"{name} has the same value after {steps}")
    PROVED.append(f"{name} is conserved, with the period {period}.")


def combination(M: Map, name: str, F: Data, data: Data) -> None:
    """The data are a factor for the change of F, and those of R(x[0]..x[n]) and R(x[1]..x[n+1])."""
    (top, bottom), (scale, *multipliers) = M.expanded(M.product(F)), map(M.read, data)
    pairs = zip(multipliers, [*M.R, *(M.later(R, 1) for R in M.R)], strict=True)
    holds = M.later(bottom, 1) == bottom and M.value(bottom) != 0 and M.value(scale) != 0
    holds &= times(scale, M.later(top, 1) - top) == sum(times(*pair) for pair in pairs)
    check(holds, f"the change of {name} is a combination of the equations")
    PROVED.append(f"{name} is conserved, with the period 1.")


def jacobian(M: Map, C: Data, B: Data) -> Data:
    """Return the Jacobian determinant of the map, (-1)^(n d) det dR/dx[0] / det dR/dx[n]."""
    C, B = M.product(C), M.product(B)
    expected = [(determinant(M.matrix(j)), 1) for j in (0, M.n)]
    holds = [M.expanded(C), M.expanded(B)] == expected
    check(holds, "the Jacobian determinant of the map has the given factors")
    return [(M.ring(-1), M.n * M.d), *C, *((F, -e) for F, e in B)]


def density(M: Map, name: str, rho: Data, J: Data, sign: int, route: Data) -> None:
    identity = f"{name}(Psi) det DPsi = {'-' * (sign < 0)}{name}"
    check(sign**2 == 1 and M.is_one([*change(M, rho, 1), *J, (M.ring(sign), 1)], route), identity)
    PROVED.append(f"{name} is an invariant density: {identity}.")


def same(M: Map, name: str, F: Data, other: Data, route: Data) -> None:
    quotient = [*M.product(F), *((G, -e) for G, e in M.product(other))]
    check(M.is_one(quotient, route), f"the two forms of {name} agree on solutions")
    PROVED.append(f"The two forms of {name}, with x[n] and without it, agree on solutions.")
