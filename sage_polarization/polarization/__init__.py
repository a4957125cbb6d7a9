"""
The paper and its extension: from an equation to a map, with its conserved quantity.

- ``pol``: polarization itself. Start here.
- ``difference_equation``: the scheme R = pol P = 0, as a ``Map`` with its ``Step``
- ``conserved_quantity``: H, its limit and the energy
- ``discretization``: the equation, the scheme and H together, as the layers above use them
- ``compact_step``: the step in symmetric functions of the known points, which is short to print
- ``formulas``: the paper's closed formulas for one order, which the tables print
- ``modified_equation``: backward error analysis
"""
