"""
Computing modulo primes, where numbers cannot grow, and getting back to exact results.

- ``points``: random points, at which one evaluation replaces an expansion
- ``matrices``: null spaces, spans, and bases with few nonzero entries
- ``interpolation``: a rational function of one variable, from its values or its series
- ``reconstruction``: polynomials over QQ in several variables, from their values
"""
