"""polarization."""
