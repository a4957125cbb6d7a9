"""
Solve the linear system of a step.

- ``lapack``: dense, banded and sparse LU factorizations in doubles.
- ``banded``: a banded LU factorization in plain loops, for Numba or for any precision.
- ``refinement``: solve with either of them, refine, and decide whether the result is accurate.
"""
