"""The continuous limit of a scheme's own residuals and its own H, by Taylor series."""

from math import factorial

from sage.rings.rational_field import QQ

from ..algebra.rings import FlatRing, points_of
from ..algebra.sparse import combined, degree, from_terms, scaled, summed, terms, total
from ..algebra.types import Element, FlatPolynomial, Polynomial, Terms
from ..ode import jets
from ..polarization.conserved_quantity import SingularQuantity
from ..polarization.discretization import Discretization
from ..polarization.pol import Polarization
from .verdict import Verdict, judge


def series_work(pol: Polarization) -> int:
    """Estimate the terms that the series of some polarizations go through."""
    work = 0
    for row, poles in zip(pol.rows, pol.poles()):
        for (k, _), pole in zip(row, poles):
            work += pol.terms_of(pol.monomials[k]) * (pole + 1) ** degree(pol.monomials[k])
    return work


def limit_by_series(scheme: Discretization) -> Verdict:
    ode, H = scheme.ode, scheme.H
    sides = zip(scheme.equation.residuals, ode.P)
    remainders = {"the scheme tends to the ODE": [_beyond(scheme, R, P) for R, P in sides]}
    if H is None:
        method = "Expanded the residuals in a Taylor series: they tend to the ODE. There is no H."
        return judge(method, remainders)
    remainders["H has no pole, and tends to continuous_limit()"] = _beyond(
        scheme, H.polynomial, H.limit
    )
    return judge(
        "Expanded this H and the residuals in a Taylor series: no negative power survives, H "
        f"tends to {ode.span + 2}E on the ODE, dE/dt = 0, and the scheme tends to the ODE.",
        remainders | energy_identities(scheme),
        limit=ode.in_jets(H.limit),
        energy=ode.in_jets(H.energy),
    )


def energy_identities(scheme: Discretization) -> dict[str, Element]:
    """Return lim H - (n+2)(E - E(0)) and dE/dt, less their combinations of the equations."""
    ode, H, d = scheme.ode, scheme.require_H(), scheme.ode.dimension
    E = {e: c for e, c in H.energy.items() if e}
    excess = [H.limit, scaled(E, -(ode.span + 2))]
    rate = [jets.total_derivative(E, d)]
    if isinstance(H, SingularQuantity):
        # dU/dt = <grad U, P> + <grad U, K grad U>, and the last term vanishes for a skew K.
        rate += [jets.negated(jets.times_variable(g, d + i)) for i, g in enumerate(H.gradient)]
        field = zip(H.structure.vector_field(1, d), ode.f or [])
        premises = [summed([ours, jets.negated(f)]) for ours, f in field]
        premises.append({(): 1} if H.structure.asymmetry(1) or ode.f is None else {})
    else:
        premises = []
        for i, equation in enumerate(combined(H.N, ode.P)):
            excess.append(jets.negated(jets.times_variable(equation, i)))
            rate.append(jets.times_variable(equation, d + i))
    return {
        "lim H = (n+2)(E - E(0)) on the ODE": list(summed(excess).values()),
        "dE/dt = 0 on the ODE": [c for F in (summed(rate), *premises) for c in F.values()],
    }


def _beyond(scheme: Discretization, F: Polynomial, limit: Terms) -> list[FlatPolynomial]:
    """Return the poles of F at x_k = x(k epsilon), and what its limit exceeds ``limit`` by."""
    ode, flat, d = scheme.ode, scheme.equation.window(scheme.ode.span + 1), scheme.ode.dimension
    top, bottom = flat.split(F)
    step = flat.index[ode.step_name]
    pole = bottom.degree(flat.gen(ode.step_name))
    order = max(pole, ode.order)
    # Derivatives above the order have no names of their own, since they must cancel.
    names = [*ode.jets.variables, *(f"#{k}" for k in range((order - ode.order) * d))]
    target = FlatRing(names, flat.scalars, anonymous=True)
    x, (epsilon, *parameters) = points_of(target.ring, d, order + 1), map(target.gen, flat.scalars)

    by_power: dict[int, Terms] = {}
    for monomial, c in terms(top).items():
        by_power.setdefault(dict(monomial).get(step, 0), {})[monomial] = c
    value, used = target.ring.zero(), {v for monomial in terms(top) for v, _ in monomial}
    for power, part in by_power.items():
        # Higher terms of the series could only reach positive powers of epsilon.
        orders, images = range(max(pole - power, 0) + 1), [target.ring.zero()] * step
        for v in used & set(range(step)):
            k, i = divmod(v, d)
            images[v] = total(QQ(k**j) / factorial(j) * epsilon**j * x[j][i] for j in orders)
        value += from_terms(flat.ring, part)(*images, epsilon, *parameters)

    *poles, found = (value.coefficient({epsilon: power}) for power in range(pole + 1))
    expected, denominator = target.split(ode.in_jets(limit))
    scale = target.split(bottom)[0] // epsilon**pole
    return [*poles, found * denominator - expected * scale]
