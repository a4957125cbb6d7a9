r"""
Finding the integrals that no theorem gives.

Searches sample the map modulo primes, reconstruct what they find over `\QQ(\epsilon)` and the
parameters, and prove it exactly before they return it. Degrees, dimensions and the completeness
of a basis rest on the samples alone: they are probabilistic, and ``seed`` draws others.

``exploration`` offers ``explore``, which makes a ``survey`` of all the rest. ``degrees`` come from
``line_images`` and are fitted by ``recurrences``; ``special`` finds where they drop. ``counting``
counts integrals. ``integrals`` runs the searches, which share their ``findings``: ``products`` of
``semi_invariants`` for some ``cofactors``, ``pencils``, ``numerators`` and ``circuits``.
``darboux``, ``conserved`` and ``hirota_kimura`` each solve one ``ansatz``. Beneath them all lie
``sampling``, ``monomials``, ``modular``, ``pade`` and ``reconstruction``.

EXAMPLES::

    sage: from sage_polarization import systems
    sage: from sage_polarization.discovery import degree_growth, find_integrals
    sage: S = systems.euler_top()
    sage: degree_growth(S).kind(), len(find_integrals(S, 2))
    ('polynomial', 2)
"""

from .degrees.growth import DegreeGrowth, degree_growth, degree_sequence
from .degrees.special_values import SpecialValues, special_values
from .exploration import Exploration, explore
from .integrals.conserved import find_conserved_quantities
from .integrals.counting import count_integrals
from .integrals.darboux import darboux_polynomials
from .integrals.hirota_kimura import hirota_kimura_dimension, hirota_kimura_null_space
from .integrals.search import IncompleteSearchWarning, find_densities, find_integrals

__all__ = [
    "DegreeGrowth",
    "Exploration",
    "IncompleteSearchWarning",
    "SpecialValues",
    "count_integrals",
    "darboux_polynomials",
    "degree_growth",
    "degree_sequence",
    "explore",
    "find_conserved_quantities",
    "find_densities",
    "find_integrals",
    "hirota_kimura_dimension",
    "hirota_kimura_null_space",
    "special_values",
]
