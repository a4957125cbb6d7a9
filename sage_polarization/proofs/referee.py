"""The code of a certificate. It is copied into each one, and the package never imports it."""

import sys
from math import comb, factorial
from random import Random
from typing import Any

from sympy import QQ, Matrix, Symbol, ring
from sympy.polys.matrices import DomainMatrix
from sympy.polys.ring_series import rs_mul

Poly = Any  # one of SymPy's sparse polynomials
Data = Any  # a numerator and a denominator, each as {monomial: coefficient}; or () for 0


def check(holds: bool, statement: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {statement}")
    print(f"checked: {statement}")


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
        parts = [self.ring.zero, self.ring.zero]
        for k, terms in enumerate(data):
            for monomial, term in terms.items():
                for name, _, exponent in (word.partition("^") for word in monomial.split()):
                    term = term * self.names[name] ** int(exponent or 1)
                parts[k] += term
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


def birationality(S: Scheme) -> None:
    """Then x[n] is a rational function of the other points, and by the reversal so is x[0]."""
    B, random = S.matrix(S.n), Random("a point")
    check(not any(b.diff(x) for row in B for b in row for x in S.x[S.n]), "R is affine in x[n]")
    reversal = [S.moved(R, [*range(S.n, -1, -1), S.n + 1], -1) * (-1) ** S.pole for R in S.R]
    check(reversal == S.R, "reversing the points and negating h leaves R unchanged")
    point = {symbol: random.getrandbits(30) for symbol in (*S.ring.symbols, *S.scalars)}
    values = Matrix([[b.as_expr().xreplace(point) for b in row] for row in B])
    check(values.rank() == S.d, "B = dR/dx[n] is invertible at an exact point")


def conservation(S: Scheme, H: Data, multipliers: Data) -> None:
    """Then H keeps its value along every solution."""
    H = S.read(H, S.pole)
    combination = dot(S, multipliers, S.R + [S.shifted(R) for R in S.R])
    check(S.shifted(H) - H == combination, "the change of H is a combination of the residuals")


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
    check(same, "det C = +-det B one step on")


def limit(S: Scheme) -> None:
    check([S.series(R) for R in S.R] == [P * S.h**S.pole for P in S.P], "R tends to the ODE")


def energy(S: Scheme, H: Data, E: Data, in_the_limit: Data, in_the_rate: Data) -> None:
    E = S.read(E)
    expected = (S.n + 2) * E + dot(S, in_the_limit, S.P)
    check(S.series(S.read(H, S.pole)) == expected * S.h**S.pole, "H tends to (n+2) E on the ODE")
    rate = sum(E.diff(x) * y for low, high in zip(S.jet, S.jet[1:]) for x, y in zip(low, high))
    check(rate == dot(S, in_the_rate, S.P), "dE/dt = 0 on the ODE")
