r"""
The scheme of an ODE, as users hold it.

Each method reads its arguments and leaves the work to a lower layer. The independent check compares
the results that docs/proofs.md lists before they are returned.

EXAMPLES::

    sage: from sage_polarization import discretize
    sage: S = discretize("x'' = -x - x^3"); S
    Polarization scheme of span 2 for the equation of order 2
      x'' = -x - x^3
    given by
      (x_2 - 2*x_1 + x_0)/epsilon^2 = -(x_0 + x_1 + x_2)/3 - x_0*x_1*x_2
    sage: S.step([0, 1], 1/2)
    (23/13)
    sage: bool(S.verify())
    True
"""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, overload

from sage.all import matrix, vector

from ..algebra.sparse import from_terms
from ..algebra.tree import Node, substituted_names
from ..algebra.types import (
    Data,
    Element,
    Given,
    Matrix,
    Picture,
    Polynomial,
    RationalFunction,
    Ring,
    Scalar,
    Vector,
)
from ..display.blocks import Block, Equations, Paragraph
from ..display.document import Printable
from ..display.equations import (
    convergence_blocks,
    equation_blocks,
    meaning_data,
    original_blocks,
    reading_blocks,
    scheme_block,
    scheme_title,
    shown_lagrangian,
)
from ..maps.orbit import Orbit, exact_orbit
from ..maps.points import read_window
from ..numerics.initial_data import with_plain_names
from ..ode.equation import Equation
from ..ode.lagrangian import casimirs
from ..ode.plain_data import quantity_key, scheme_key
from ..ode.vector_field import vector_field
from ..polarization.discretization import Discretization
from ..polarization.modified_equation import ModifiedEquation
from ..proofs.certificate import certificate
from ..proofs.claims import CLAIMS, Claims
from ..proofs.script import delivered
from ..proofs.verdict import REFUTED, Report, Verdict, as_a_bug, set_aside
from ..reading.assembly import specialized
from ..reading.forms import Arguments, read_ode
from ..reading.maps import is_a_map
from ..reading.names import derivative_name, python_spellings
from ..reading.quadratic.system import rewriting_verdict
from ..reading.symbolic import in_symbolic_ring
from ..selfcheck.map import checked
from ..selfcheck.scheme import SchemeCheck
from ..support.errors import InputError, NotApplicableError, SelfCheckError
from ..support.numbers import whole_number
from ..support.saving import saved_as
from ..support.threads import exclusive
from .birational_map import BirationalMap, draw_level_curves
from .locus import Locus
from .origins import OfScheme

if TYPE_CHECKING:  # runs in floats need NumPy, which is slow to import
    from .trajectory import Trajectory

_PRINTED_TERMS, _HIGHEST_POWER = 100, 100
_REWRITING = "rewriting"


class Scheme(Printable):
    r"""
    The difference equation `\operatorname{pol} P(x_0, \dots, x_n) = 0` of an ODE `P = 0`.

    For the paper's equations it is `\Delta^m x_0 = \operatorname{pol}_{m+1} f(x_0, \dots, x_m)`.
    A *point* is a sequence of `d` coordinates, or a bare number when `d = 1`. Schemes are
    immutable, compare by value, and survive ``save`` and ``load``.

    EXAMPLES::

        sage: from sage_polarization import discretize
        sage: S = discretize("x'' = -a*x - x^3")
        sage: loads(dumps(S)) == S
        True
    """

    def __init__(self, ode: Equation | Data) -> None:
        self._parts = Discretization(ode)
        self._origin = OfScheme(self._parts)
        self._map = BirationalMap(self._origin)

    @property
    def _ode(self) -> Equation:
        return self._parts.ode

    @property
    def _check(self) -> SchemeCheck:
        return self._origin.check

    @exclusive
    def order(self) -> int:
        r"""
        Return the order `m` of the equation: the greatest of :meth:`orders`.

        EXAMPLES::

            sage: from sage_polarization import systems
            sage: systems.nonlinear_beam().order()
            4
        """
        return self._ode.order

    @exclusive
    def orders(self) -> tuple[int, ...]:
        r"""
        Return the order of each variable: its highest derivative in the equations.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = -x*y; y' = x^2").orders()
            (2, 1)
        """
        return self._ode.orders

    @exclusive
    def span(self) -> int:
        r"""
        Return the span `n`: the scheme ties `n+1` points, and a step starts from `n`.

        A factor `x^{(a)}` takes `a+1` points, and the term that takes the most decides. In the
        paper's case the span is the order.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = -x^3").span(), discretize("x'' = -x^5").span()
            (2, 4)
        """
        return self._ode.span

    @exclusive
    def dimension(self) -> int:
        r"""
        Return the number `d` of variables.

        EXAMPLES::

            sage: from sage_polarization import systems
            sage: systems.lorenz().dimension()
            3
        """
        return self._ode.dimension

    @exclusive
    def variables(self) -> tuple[Polynomial, ...]:
        r"""
        Return the variables of the ODE.

        EXAMPLES::

            sage: from sage_polarization import systems
            sage: systems.lorenz().variables()
            (x, y, z)
        """
        return self._ode.ring.gens()

    @exclusive
    def parameters(self) -> tuple[Scalar, ...]:
        r"""
        Return the parameters, as elements of the field of coefficients of :meth:`ring`.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = -k*x/mass").parameters()
            (k, mass)
        """
        return self.ring().base_ring().gens()[1:]

    @exclusive
    def definitions(self) -> dict[Polynomial, Element]:
        r"""
        Return what each new variable of a quadratic form stands for, as a symbolic expression.

        There ``x_t`` is `x'`. For a scheme that was not rewritten the dictionary is empty.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = -sin(x)").definitions()
            {v_x: x_t, sin_x: sin(x), cos_x: cos(x)}
            sage: discretize("x'' = -x^3").definitions()
            {}
        """
        trees = self._ode.original.definitions if self._ode.original else {}
        named = zip(self._ode.variables, self.variables())
        return {x: self._symbolic(trees[name]) for name, x in named if name in trees}

    def _symbolic(self, tree: Node) -> Element:
        ode = self._ode
        self._check.definition  # noqa: B018 (it raises an error if the check objects to the tree)
        legal = {
            name: new for new, name in python_spellings(ode.variables + ode.parameters).items()
        }
        return in_symbolic_ring(substituted_names(tree, ode.constants), legal)

    @exclusive
    def vector_field(self) -> Vector:
        r"""
        Return the vector `f`, if the equation can be written as `x^{(m)} = f(x)`.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x' = y; y' + x^2 = 0").vector_field()
            (y, -x^2)
            sage: discretize("(2 + x)*x' + 3*x = 0").vector_field()[0].denominator()
            x + 2
        """
        return vector_field(self._ode)

    @exclusive
    def epsilon(self) -> Scalar:
        r"""
        Return the step size, the first generator of the field of coefficients.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x' = epsilon*x", step_name="h").epsilon()
            h
        """
        return self._parts.equation.epsilon

    @exclusive
    def ring(self) -> Ring:
        r"""
        Return the ring of polynomials in the points `x_0, \dots, x_n`.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x' = y; y' = -x").ring()
            Multivariate Polynomial Ring in x_0, y_0, x_1, y_1 over Fraction Field of
            Univariate Polynomial Ring in epsilon over Rational Field
        """
        return self._parts.equation.ring

    @exclusive
    def point(self, j: Given) -> Vector:
        r"""
        Return the vector `x_j`, for `0 \le j \le n`.

        EXAMPLES::

            sage: from sage_polarization import systems
            sage: systems.lorenz().point(1)
            (x_1, y_1, z_1)
        """
        if whole_number(j, "the index of a point", 0) > self.span():
            raise InputError(f"the scheme has the points 0..{self.span()}, and no point {j}")
        return vector(self.ring(), self._parts.equation.points[j])

    @exclusive
    def equations(self) -> list[Polynomial]:
        r"""
        Return the residuals `R = \operatorname{pol} P` of the equation `P = 0`.

        In the paper's case they are `\Delta^m x_0 - \operatorname{pol}_{m+1} f`.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: S = discretize("x' = x^2")
            sage: x_0, x_1 = S.ring().gens()
            sage: S.equations() == [(x_1 - x_0)/S.epsilon() - x_0*x_1]
            True
        """
        return checked(list(self._parts.equation.residuals), self._check.residuals)

    def map(self) -> BirationalMap:
        r"""
        Return the birational map `\Psi_\epsilon`. Nothing is expanded until it is asked for.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x' = x^2").map()([1], 1/3)
            [(3/2)]
        """
        return self._map

    @exclusive
    def lagrangian(self) -> Polynomial:
        r"""
        Return `L`, as given or as found, in ``x``, ``x_t``, ``x_tt`` and so on.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("(1 + x^2)*x'' + x*x'^2 + x = 0").lagrangian()
            1/2*x^2*x_t^2 - 1/2*x^2 + 1/2*x_t^2
        """
        return checked(self._ode.in_jets(shown_lagrangian(self._ode)), self._check.lagrangian)

    @exclusive
    def potential(self) -> Polynomial:
        r"""
        Return `U` in `x^{(m)} = \pm K \nabla U`, as given or as found.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = -x - x^3").potential()
            1/4*x^4 + 1/2*x^2
        """
        return from_terms(self._ode.ring, self._ode.require_structure("potential").U)

    @exclusive
    def structure_matrix(self) -> Matrix:
        r"""
        Return `K` in `x^{(m)} = \pm K \nabla U`, as given or as found.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = -2x^3 - y^3; y'' = -x^3 - y^3").structure_matrix()
            [  1 1/2]
            [1/2 1/2]
        """
        ode, d = self._ode, self.dimension()
        entries = dict(ode.require_structure("structure matrix").K)
        K = matrix(ode.coefficients, d, d, entries, sparse=False)
        K.set_immutable()
        return K

    @exclusive
    def conserved_quantity(self) -> Polynomial:
        r"""
        Return `H_\epsilon = T_\epsilon + V_\epsilon`, in :meth:`ring`.

        For span 1 and a singular `K` it is `3 (U(x_0) - U(0)) + \langle \nabla U(x_0),
        x_1 - x_0 \rangle`, which agrees with the former on solutions when `K` is invertible.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: S = discretize("x'' = -x^3")
            sage: S.epsilon()^2 * S.conserved_quantity()
            x_0*x_1 - 2*x_0*x_2 + x_1*x_2
        """
        return checked(self._parts.require_H().polynomial, self._check.conserved_quantity)

    @exclusive
    def kinetic_part(self) -> Polynomial:
        r"""
        Return `T_\epsilon = H_\epsilon - V_\epsilon`.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: S = discretize("x' = y; y' = -x^2")
            sage: S.epsilon() * S.kinetic_part()
            y_0*x_1 - x_0*y_1
        """
        return checked(self._parts.require_H().kinetic, self._check.kinetic_part)

    @exclusive
    def potential_part(self) -> Polynomial:
        r"""
        Return `V_\epsilon`, the part of `H_\epsilon` from the terms of `L` without derivatives.

        It is zero if those are homogeneous of degree `n+2`.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = -x^3").potential_part()
            0
        """
        return checked(self._parts.require_H().potential, self._check.potential_part)

    @exclusive
    def conserved_quantity_at(self, points: Given, epsilon: Given) -> Element:
        r"""
        Return `H_\epsilon` at `n+1` points, with nothing expanded.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: S = discretize("x'' = -x^3")
            sage: orbit = S.orbit([1, 2], 1/2, 3)
            sage: [S.conserved_quantity_at(orbit[n:n + 3], 1/2) for n in range(3)]
            [8, 8, 8]
        """
        H = self._parts.require_H()
        field, given, step = read_window(self._parts.equation, points, epsilon, self.span() + 1)
        value = field.back(H.at(given, step, field))
        return checked(value, self._check.value_of_H, points, epsilon)

    @exclusive
    def first_integral(self) -> RationalFunction:
        r"""
        Return `I_\epsilon(x_0, \dots, x_{n-1})`: `H_\epsilon` with `x_n` put in from the map.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: S = discretize("x'' = -x^3")
            sage: I = S.first_integral()
            sage: I(*S.map().components()) == I
            True
        """
        H = self._parts.equation.window(self.span() + 1).split(self.conserved_quantity())
        expanded = self._map._expanded
        integral = expanded.flat.fraction(*expanded.on_solutions(H))
        return checked(integral, self._check.first_integral)

    @exclusive
    def continuous_limit(self) -> Polynomial:
        r"""
        Return `\lim H_\epsilon`, in ``x``, ``x_t``, ``x_tt`` and so on.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = -x - x^3").continuous_limit()
            x^2 + 2*x_t^2 - x*x_tt
        """
        limit = self._ode.in_jets(self._parts.require_H().limit)
        return checked(limit, self._check.continuous_limit)

    @exclusive
    def energy(self) -> Element:
        r"""
        Return the energy `E` of the ODE, on which `\lim H_\epsilon = (n+2)(E - E(0))`.

        For a Lagrangian or Hamiltonian that was rewritten it is the energy of that, as a symbolic
        expression, and no `H_\epsilon` need tend to it.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = -x - x^3").energy()
            1/4*x^4 + 1/2*x^2 + 1/2*x_t^2
            sage: discretize(lagrangian="x'^2/2 + cos(x)").energy()
            1/2*x_t^2 - cos(x)
        """
        if (original := self._ode.original) and original.energy:
            return self._symbolic(original.energy)
        return checked(self._ode.in_jets(self._parts.require_energy()), self._check.energy)

    @exclusive
    def step(self, points: Given, epsilon: Given) -> Vector:
        r"""
        Return `x_n` from `x_0, \dots, x_{n-1}`, in the field of the arguments.

        With span 1 the point needs no list around it.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x' = y; y' = -x^2").step([1, 0], 1/2)
            (8/9, -4/9)
        """
        *_, new = self._map(points, epsilon)
        return new

    @exclusive
    def orbit(self, points: Given, epsilon: Given, steps: Given) -> Orbit:
        r"""
        Return the orbit of `x_0, \dots, x_{n-1}`, in the field of the arguments.

        ``orbit[j]`` is `x_j`. Negative ``steps`` run backwards.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: S = discretize("x'' = -x^3")
            sage: S.orbit([1, 2], 1/2, 2)
            [(1), (2), (2), (1)]
            sage: S.orbit([GF(101)(1), 3], 1, -2)[-2]
            (99)
        """
        orbit = exact_orbit(self._parts.equation, points, epsilon, steps)
        return checked(orbit, self._check.orbit, points, epsilon, int(steps))

    @property
    def _claims(self) -> Claims:
        return self._origin.claims

    @cached_property
    def _objection(self) -> str | None:
        """Why the independent check disagrees with the public methods, if it does."""
        try:
            # A step with symbols in it could take far longer than the proofs.
            values = [self._check.numbers[name] for name in self._ode.parameters]
            in_numbers = Scheme(self._ode.at(values)) if values else self
            in_numbers._origin.check = self._check
            self._check.try_out(in_numbers, self._parts.H is not None)
            if self._claims.is_small:  # the proofs expand these, and each method checks its result
                self.equations()
                if self._parts.H:
                    self.conserved_quantity()
        except SelfCheckError as error:
            return str(error)
        return None

    def _on_a_formula(self, verdict: Verdict) -> Verdict:
        """Exact results know a constant such as sqrt(2) only as a parameter."""
        if verdict.status == REFUTED and (names := ", ".join(self._ode.constants)):
            caveat = f"That is for generic values of {names}; at the true ones the claim may hold."
            verdict = Verdict(REFUTED, f"{verdict.method} {caveat}", verdict.evidence)
        return self._unless_objected(verdict)

    def _verdict(self, claim: str) -> Verdict:
        if claim == _REWRITING:
            return self._unless_objected(as_a_bug(rewriting_verdict(self._ode)))
        verdict = self._unless_objected(self._claims.verdict(claim))
        try:
            if claim == "volume" and verdict and not self._parts.H:
                self._check.volume()  # with H, the claim follows from what is checked already
        except SelfCheckError as error:
            return set_aside(error)
        return verdict

    def _unless_objected(self, verdict: Verdict) -> Verdict:
        return set_aside(self._objection) if verdict and self._objection else verdict

    @exclusive
    def verify(self, *claims: str) -> Report:
        r"""
        Return the verdicts on birationality, conservation, volume and the continuous limit.

        Naming some ``claims`` decides only those. An independent check of the scheme's results
        stands behind every proof, and makes the verdict undecided if it disagrees.

        For a quadratic form these four are about the system. A fifth, ``"rewriting"``, is that the
        system follows from the equation as given and the :meth:`definitions`.

        EXAMPLES::

            sage: from sage_polarization import systems
            sage: [verdict.status for verdict in systems.henon_heiles().verify().values()]
            ['proved', 'proved', 'proved', 'proved']
            sage: list(systems.henon_heiles().verify("volume"))
            ['volume']
        """
        known = (_REWRITING, *CLAIMS) if self._ode.original else CLAIMS
        for claim in claims:
            if claim not in known:
                raise InputError(f"there is no claim {claim!r}; choose among {', '.join(known)}")
        return Report({claim: self._verdict(claim) for claim in claims or known})

    @overload
    def certificate(self) -> str: ...

    @overload
    def certificate(self, path: str | Path) -> None: ...

    @exclusive
    def certificate(self, path: str | Path | None = None) -> str | None:
        r"""
        Return a Python script that proves the claims of :meth:`verify` again, with SymPy alone.

        It derives the scheme from the ODE, expands the identities behind the proved claims, and
        exits with status 0 only if they hold. It prints what it has proved and what it does not
        claim. With a ``path`` it is written there instead.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: print(discretize("x'' = -x^3").certificate()[4:])
            A certificate for a discretization by polarization...
            ODE = [
                ({"x''": 1, "x^3": 1}, {"": 1}),
            ]
            ...
            conservation(S, H, MULTIPLIERS)
            ...
        """
        report = self.verify()
        if self._objection:
            raise SelfCheckError(self._objection)
        return delivered(certificate(self._parts, report), path)

    @exclusive
    def invariant_density(self) -> RationalFunction:
        r"""
        Return the invariant density `1/D_\epsilon`, where it is proved to be one.

        Beyond the paper the map may reverse the orientation, so read it in absolute value.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: S = discretize("x'' = -x^3")
            sage: S.invariant_density() == 1/S.map().denominator()
            True
        """
        if not (verdict := self._verdict("volume")):
            raise NotApplicableError(
                f"there is no invariant density from the theorem. {verdict.method} "
                "Search with discovery.find_densities()."
            )
        expanded = self._map._expanded
        density = expanded.flat.fraction(*self._parts.equation.denominator(expanded)[::-1])
        return checked(density, self._check.invariant_density)

    @exclusive
    def verify_conserved(self, G: Given, period: Given = 1) -> Verdict:
        r"""
        Prove that `G(x_0, \dots, x_n)` is conserved, or refute it with an exact counterexample.

        A refutation says so if `G` is conserved once the step size in it is halved or doubled.

        INPUT:

        - ``G`` -- a polynomial or rational function of the points, in any form; a bare variable
          stands for its value at `x_0`
        - ``period`` -- the claim is that `G` has its value again after so many steps

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: S = discretize("x' = y; y' = -x")
            sage: S.verify_conserved("x^2 + y^2").status
            'proved'
            sage: sorted(S.verify_conserved("x_0*x_1").evidence)
            ['after', 'before', 'epsilon', 'parameters', 'points']
            sage: S, G = discretize("q' = p^3; p' = -q^3"), "q_0*p_1 - q_1*p_0"
            sage: S.verify_conserved(G).status, S.verify_conserved(G, period=2).status
            ('refuted', 'proved')
        """
        return self._on_a_formula(self._map.verify_conserved(G, period))

    @exclusive
    def verify_density(self, rho: Given) -> Verdict:
        r"""
        Prove that `\rho(x_0, \dots, x_{n-1})` is an invariant density, or refute it exactly.

        The claim is `\rho(\Psi) \det D\Psi = \pm\rho`; the evidence of a proof has the ``sign``.

        EXAMPLES::

            sage: from sage_polarization import systems
            sage: S = systems.lotka_volterra()
            sage: S.verify_density("1/(x*y)").status, S.verify_density("1/x").status
            ('proved', 'refuted')
        """
        return self._on_a_formula(self._map.verify_density(rho))

    @exclusive
    def verify_poisson(self, matrix: Given) -> Verdict:
        r"""
        Prove the Jacobi identity for a bracket, and that the map preserves it; or refute either.

        Entry `(i, j)` of the ``matrix`` is the bracket of two coordinates of `x_0, \dots, x_{n-1}`.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: S = discretize("x' = x*(y + z); y' = y*(z - x); z' = -z*(x + y)")
            sage: x, y, z = var("x y z")
            sage: P = matrix([[0, x*y, x*z], [0, 0, y*z], [0, 0, 0]])
            sage: S.verify_poisson(P - P.T).status
            'proved'
        """
        return self._on_a_formula(self._map.verify_poisson(matrix))

    @exclusive
    def indeterminacy_locus(self) -> Locus:
        r"""
        Return the set in projective space where the map is 0/0, in its irreducible parts.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x' = y; y' = x^2").indeterminacy_locus().points()
            [(2/epsilon^2 : -2/epsilon^3 : 1), (-1/2*epsilon : 1 : 0), (0 : 1 : 0)]
        """
        return self._map.indeterminacy_locus()

    @exclusive
    def casimirs(self) -> list[Polynomial]:
        r"""
        Return a basis of the linear forms `c` with `K \nabla c = 0`.

        At span 1 both the ODE and the scheme conserve them.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: S = discretize("a' = b^2 - c^2; b' = c^2 - a^2; c' = a^2 - b^2")
            sage: S.structure_matrix().rank(), S.casimirs()
            (2, [a + b + c])
        """
        ode = self._ode
        forms = casimirs(ode.require_structure("Casimir").K, ode.dimension, ode.coefficients)
        return [from_terms(ode.ring, form) for form in forms]

    def _modified(self, k: Given) -> ModifiedEquation:
        if (power := whole_number(k, "the power of the step size", 0)) > _HIGHEST_POWER:
            raise InputError(f"the power of the step size may be at most {_HIGHEST_POWER}, not {k}")
        return ModifiedEquation(self._parts.equation, power)

    @exclusive
    def modified_equation(self, k: Given = 2) -> list[RationalFunction]:
        r"""
        Return the ODE whose smooth solutions satisfy the scheme through `\epsilon^k`.

        The result is the right side for the highest derivative of each variable, in ``x``, ``x_t``
        and so on. It is even in `\epsilon`, and a polynomial unless the highest derivatives have
        coefficients that vary. The extra modes of a wide scheme are not smooth, and are not in it.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: S = discretize("x'' = -x^3")
            sage: (F,) = S.modified_equation(2)
            sage: x, x_t, _ = F.parent().gens()
            sage: F == -x^3 + S.epsilon()^2 * (3*x^5/4 + 3*x*x_t^2/2)
            True
        """
        modified = self._modified(k)
        return [modified.for_users(side) for side in modified.sides]

    @exclusive
    def modified_energy(self, k: Given = 2) -> RationalFunction:
        r"""
        Return the energy of :meth:`modified_equation`, through `\epsilon^k`.

        It is `H_\epsilon/(n+2)` along a smooth solution, and starts with :meth:`energy`. Before it
        is returned, its derivative along the modified equation is proved to vanish to that order.

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: S = discretize("x'' = -x^3")
            sage: E = S.modified_energy(2)
            sage: x, x_t, _ = E.parent().gens()
            sage: E == x^4/4 + x_t^2/2 - S.epsilon()^2 * (3*x^6/8 + 3*x^2*x_t^2/4)
            True
        """
        H, modified = self._parts.require_H(), self._modified(k)
        return modified.for_users(modified.energy(H))

    @exclusive
    def integrate(
        self,
        initial: Given,
        epsilon: Given,
        steps: Given,
        *,
        every: Given = 1,
        precision: Given = 53,
        accuracy: Given = 2,
        reset: bool = False,
        progress: bool | None = None,
        compiled: bool | None = None,
    ) -> "Trajectory":
        r"""
        Run the scheme in floating point, and return a ``Trajectory``.

        It warns if the scheme does not converge, if its extra modes spoil the run, if the run does
        not get past a pole, or if a new variable drifts from its definition. The trajectory's
        ``error()`` estimates its distance from the ODE.

        INPUT:

        - ``initial`` -- the list `x(0), x'(0), \dots, x^{(m-1)}(0)`, or a dictionary such as
          ``{"x": 1, "x'": 0}``; always the data of the ODE as it was given, whatever the span.
          If the ODE holds the time, a dictionary may give its start, which is otherwise 0.
        - ``epsilon``, ``steps`` -- the step size and the number of steps; negative runs backwards
        - ``every`` -- keep only the points whose number is a multiple of this
        - ``precision`` -- in bits; 53 means doubles
        - ``accuracy`` -- 2, or for span 1 also 4, 6 or 8, which do not conserve `H_\epsilon`
        - ``reset`` -- whether to restore the :meth:`definitions` after each step. The run is then
          not an orbit of the map: it is not symmetric, and does not keep the map's integrals.
        - ``progress`` -- whether to show a bar; by default at a terminal and in Jupyter
        - ``compiled`` -- whether to use Numba; by default when it is installed and pays

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: run = discretize("x'' = -x").integrate([1, 0], 0.001, 1000)
            sage: print(f"{run.points()[-1, 0]:.6f} {cos(1.0):.6f}")
            0.540302 0.540302
            sage: S = discretize("x' = y; y' = -x")
            sage: run = S.integrate({"x": 1, "y": 0}, 0.1, 10, accuracy=8)
            sage: print(f"{run.points()[-1, 0]:.12f} {cos(1.0):.12f}")
            0.540302305868 0.540302305868
        """
        from ..numerics.run import Options, integrate
        from ..reading.observables import parameter_values
        from .trajectory import Trajectory

        ode, options = self._ode, Options(every, precision, accuracy, progress, compiled, reset)
        initial = with_plain_names(ode, initial, lambda key: derivative_name(key, ode.variables))
        record, failure = integrate(self._parts, initial, epsilon, steps, options)
        run = Trajectory(replace(record, values=parameter_values(ode, record.values)))
        if failure:
            failure.trajectory = run
            raise failure
        return run

    @exclusive
    def phase_portrait(
        self,
        initials: Given,
        epsilon: Given,
        steps: Given,
        axes: Given = None,
        *,
        points: bool = False,
        **options: Given,
    ) -> Picture:
        r"""
        Return a picture of several orbits in a plane of phase space.

        INPUT:

        - ``initials`` -- a list of initial data, each as for :meth:`integrate`
        - ``axes`` -- two names or expressions, such as ``("x", "x'")``
        - ``points`` -- whether to draw dots in place of lines
        - ``options`` -- those of :meth:`integrate`

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = x - x^3").phase_portrait([[1, 0.5], [2, 0]], 0.05, 200)
            Graphics object consisting of 2 graphics primitives
        """
        from .trajectory import phase_portrait

        runs = [self.integrate(x, epsilon, steps, **options) for x in initials]
        return phase_portrait(runs, axes, points)

    @exclusive
    def poincare_section(
        self,
        initials: Given,
        epsilon: Given,
        steps: Given,
        section: Given = None,
        value: Given = 0,
        axes: Given = None,
        **options: Given,
    ) -> Picture:
        r"""
        Return a picture of where several orbits cross ``section = value`` upwards.

        The other arguments are those of :meth:`phase_portrait`. By default the section is the
        first variable.

        EXAMPLES::

            sage: from sage_polarization import systems
            sage: S = systems.henon_heiles(a=1)
            sage: S.poincare_section([[(0, 0.1), (0.4, 0)]], 0.1, 1000)
            Graphics object consisting of 1 graphics primitive
        """
        from .trajectory import poincare_section

        runs = [self.integrate(x, epsilon, steps, **options) for x in initials]
        return poincare_section(runs, section, value, axes)

    @exclusive
    def level_curves(
        self,
        epsilon: Given,
        horizontal: Given,
        vertical: Given,
        levels: Given = 12,
        integral: Given = None,
        *,
        plane: str = "phase",
        singularities: bool = False,
    ) -> Picture:
        r"""
        Return a picture of level curves of the first integral, for `nd = 2`.

        INPUT:

        - ``horizontal``, ``vertical`` -- the ranges of the two axes
        - ``levels`` -- how many curves to draw, or a list of their values
        - ``integral`` -- another integral to draw, such as one from ``find_integrals``
        - ``plane`` -- at span 2, ``"phase"`` has the axes `(x_0 + x_1)/2` and
          `(x_1 - x_0)/\epsilon`, and ``"map"`` has `x_0` and `x_1`
        - ``singularities`` -- also mark the real base points, and the contracted curves

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: discretize("x'' = x - x^3").level_curves(1/2, (-2, 2), (-2, 2), levels=3)
            Graphics object consisting of 3 graphics primitives
        """
        from ..numerics.definitions import in_numbers
        from ..plotting.level_curves import require_plane

        ode = in_numbers(self._ode, 53)[0]
        S = Scheme(replace(ode, original=None)) if self._ode.constants else self
        require_plane(S._parts.equation)
        function = S.first_integral() if integral is None else integral
        box = horizontal, vertical
        return draw_level_curves(S._map, function, epsilon, box, levels, plane, singularities)

    @exclusive
    def specialize(self, values: Given = None, /, **more: Given) -> "Scheme":
        r"""
        Return the scheme with some parameters set.

        If the term that needed the most points drops out the span shrinks, unless it was asked for.
        If a highest derivative drops out, as `a x''` does at `a = 0`, so does the order. A
        quadratic form is made anew from the equation as given, so its new variables may change.

        INPUT:

        - ``values`` -- a dictionary, for symbols or for names such as ``lambda``
        - keywords -- numbers, or expressions in parameters

        EXAMPLES::

            sage: from sage_polarization import discretize
            sage: S = discretize("x'' = -a*x - lambda*x^3")
            sage: S.specialize({"lambda": 1}, a=0.166).vector_field()
            (-x^3 - 83/500*x)
        """
        return Scheme(specialized(self._ode, {**(values or {}), **more}))

    def _blocks(self) -> list[Block]:
        ode, equation = self._ode, self._parts.equation
        title = scheme_title(ode)
        if sum(len(P) - 1 for P in ode.P) > _PRINTED_TERMS:
            words = [*title, f" in {ode.dimension} variables (see equations())"]
            given = original_blocks(ode)
            if given:
                words = [f"in {ode.dimension} variables (see equations())"]
                given.insert(0, Paragraph(title))
            return [*given, Paragraph(words), *reading_blocks(ode), *convergence_blocks(ode)]
        blocks: list[Block] = [Paragraph(title), *equation_blocks(ode)]
        if equation.terms_of_equations() <= _PRINTED_TERMS + (ode.span + 1) * ode.dimension:
            blocks += [Paragraph("given by"), scheme_equations(self)]
        else:
            blocks.append(Paragraph("The scheme is too long to print (see equations())."))
        return blocks + convergence_blocks(ode)

    @cached_property
    def _key(self) -> Data:
        return scheme_key(self._ode)

    @exclusive
    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Scheme) or self._key != other._key:
            return False
        ours, theirs = (meaning_data(S._ode) for S in (self, other))
        if any(ours.get(key) != theirs.get(key) for key in ("constants", "definitions")):
            return False
        return quantity_key(self._ode) == quantity_key(other._parts.ode)

    @exclusive
    def __hash__(self) -> int:
        return hash(self._key)

    @exclusive
    def __reduce__(self) -> tuple[Data, ...]:
        return saved_as("Scheme", self._parts.saved())


@exclusive
def discretize(
    f: Given = None,
    order: Given = None,
    *,
    potential: Given = None,
    K: Given = None,
    lagrangian: Given = None,
    hamiltonian: Given = None,
    coordinates: Given = None,
    momenta: Given = None,
    variables: Given = None,
    parameters: Given = None,
    span: Given = None,
    step_name: Given = "epsilon",
    floats: str = "decimal",
    quadratic: bool = False,
) -> Scheme:
    r"""
    Return the discretization by polarization of an ODE.

    One with functions such as sin, exp or a root, or with the time in it, is first rewritten as a
    quadratic system of order 1 in more variables; see :meth:`Scheme.definitions`.

    INPUT:

    - ``f`` -- equations, as text or symbolic, that are linear in their highest derivatives; or
      the components of `f` in `x^{(m)} = f(x)`. Denominators are cleared. A Lagrangian is found
      if a constant matrix makes the equations variational.
    - ``order`` -- the order `m`; equations carry their own
    - ``potential`` -- `U`, for `f = (-1)^{m+1} K \nabla U`
    - ``K`` -- symmetric for even `m` and skew for odd `m`; by default the identity, or
      ``[[0, I], [-I, 0]]``
    - ``lagrangian`` -- an expression in the variables and their derivatives
    - ``hamiltonian`` -- an expression in ``coordinates`` and ``momenta``, which pair up in order
    - ``variables`` -- the variables in order, where the input does not fix them
    - ``parameters`` -- names that are parameters, in order; other symbols follow them
    - ``span`` -- the `n` of a scheme on `n+1` points, to ask for more than the least
    - ``step_name`` -- the name of the step size
    - ``floats`` -- ``"decimal"`` reads a float as it was typed, and ``"exact"`` as the binary
      number that it is
    - ``quadratic`` -- whether to rewrite a polynomial or rational ODE too, for a scheme of span 1

    EXAMPLES::

        sage: from sage_polarization import discretize
        sage: q, p = QQ['q, p'].gens()
        sage: S = discretize([p, -q - q^2], order=1)
        sage: S == discretize("q' = p; p' = -q - q^2")
        True
        sage: S == discretize(hamiltonian=p^2/2 + q^2/2 + q^3/3, coordinates=[q], momenta=[p])
        True
        sage: discretize(lagrangian="x'^2/2 - x^6/6") == discretize("x'' = -x^5")
        True
        sage: discretize("x'' - (1 - x^2)*x' + x = 0").span()
        3
        sage: discretize("x'' = -sin(x) + t").variables()
        (x, v_x, t, sin_x, cos_x)
        sage: discretize("x'' = -x^5", quadratic=True).span()
        1
    """
    conservative = potential, K, lagrangian, hamiltonian, coordinates, momenta
    options = variables, parameters, span, step_name, floats, quadratic
    try:
        return Scheme(read_ode(Arguments(f, order, *conservative, *options)))
    except InputError:
        if not is_a_map(f):
            raise
    raise InputError(
        "this has no derivative, and reads as a recurrence or a map; give it to "
        "birational_map(), or to --map in the shell"
    )


def discretization_of(S: Given) -> Discretization:
    """Return the equation of a scheme with all that is made from it, for the layers above."""
    if not isinstance(S, Scheme):
        raise TypeError(f"expected a scheme from discretize(), not a {type(S).__name__}")
    return S._parts


def scheme_energy(S: Scheme) -> Polynomial:
    """Return the energy of the polynomial ODE that was polarized, once the check has seen it."""
    return checked(S._ode.in_jets(S._parts.require_H().energy), S._check.energy)


def scheme_equations(S: Scheme) -> Equations:
    """Return the difference equations as they are printed, once the check has seen them."""
    sides = S._parts.equation.sides()
    S._check.residuals([s.left - s.right if s.coefficients else s.right for s in sides])
    return scheme_block(S._ode, sides)
