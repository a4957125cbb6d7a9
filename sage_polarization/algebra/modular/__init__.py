"""
Computing modulo primes, where numbers cannot grow, and getting back to exact results.

- ``points``: random points, at which one evaluation replaces an expansion
- ``matrices``: null spaces, spans, and bases with few nonzero entries
- ``reconstruction``: rational functions in one or several variables, from their values
"""
