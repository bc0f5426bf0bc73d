"""Measurements of the package, beside its peers where there are any."""
