"""
Deciding claims by exact identities. The answer is a ``verdict``.

The theorem's four claims for a scheme:

- ``claims``: chooses the proof, ``by_expansion`` for a small scheme and else ``by_theorem``
- ``order``: the proof for all equations of one order at once
- ``certificate``: a script for SymPy that proves the claims again, with the code of ``referee``

A user's own formulas, for any map; discovery uses the same proofs:

- ``candidates``: decides whether a function is conserved or is a density; seeks counterexamples
- ``invariance``: proves it, as an identity on the ``solutions`` of the map
"""
