"""
The inner loops of a run. ``stepper`` says which is chosen when.

- ``straight_line``: generated code for a small system.
- ``arrays``: NumPy and LAPACK, for a large system in doubles.
- ``loops``: plain loops with a banded solver, for Numba or for any precision.
- ``plan``: the arrays of indices that ``arrays`` and ``loops`` work from.
- ``high_precision``: one step repeated with more bits, by ``loops``.
- ``compiling``: the use of Numba.

The first three are called as ``kernel(state, out, row, wait, every, substep, steps)``. This takes
up to ``steps`` steps, updates ``state`` in place, and returns their number: it stops before a step
that is inaccurate or overflows. After ``wait`` steps it saves the state in ``out[row]``, and then
in the next row after each ``every``. The step sizes repeat in a cycle, from number ``substep`` on.
"""
