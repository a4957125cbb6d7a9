"""What the verdicts state, in the paper's symbols where the scheme is the paper's."""

from ..algebra.types import Data
from ..polarization.conserved_quantity import SingularQuantity
from ..polarization.difference_equation import DifferenceEquation
from ..polarization.discretization import Discretization

CERTIFICATE = (
    "H(x_1..x_(m+1)) - H(x_0..x_m) = (-1)^m (<x_(m+1), M R(x_0..x_m)> - <x_0, M R(x_1..x_(m+1))>)"
)
JACOBIAN = "det DPsi = D(x_1..x_m; -epsilon) / D(x_0..x_(m-1); epsilon)"


def certificate_of(scheme: Discretization) -> str:
    if isinstance(scheme.H, SingularQuantity):
        return (
            "H(x_1, x_2) - H(x_0, x_1) = epsilon (<g_0 + g_1, R(x_0, x_1)> + <g_0, R(x_1, x_2)>), "
            "where g_j = pol grad U(x_j, x_(j+1))"
        )
    if scheme.ode.in_the_paper:
        return CERTIFICATE
    return (
        "H(x_1..x_(n+1)) - H(x_0..x_n) = <x_0, N R(x_1..x_(n+1))> - <x_(n+1), N R(x_0..x_n)>, "
        "where EL(L) = N P"
    )


def jacobian_of(scheme: Discretization) -> str:
    if scheme.ode.in_the_paper:
        return JACOBIAN
    return "det DPsi = (-1)^(n d) det(dR/dx_0) / det(dR/dx_n)"


def density_of(scheme: Discretization) -> str:
    """Beyond the paper the map may reverse the orientation."""
    return f"{'1/D' if scheme.ode.in_the_paper else '1/|D|'} is an invariant density"


def regularity(equation: DifferenceEquation) -> tuple[dict[str, int], dict[str, Data]]:
    """Return the check that det B is not the zero polynomial, and its evidence."""
    point = equation.regular_point
    # In the paper's case the step size 0 is such a point, and needs no mention.
    evidence = {"regular_point": point} if point and not equation.ode.in_the_paper else {}
    return {"the matrix of x_n is invertible at an exact point": 0 if point else 1}, evidence
