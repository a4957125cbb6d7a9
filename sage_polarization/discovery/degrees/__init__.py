"""degrees."""

# Files of formats 1 and 2 look for this function here.
from .growth import restore_growth as restore_growth
