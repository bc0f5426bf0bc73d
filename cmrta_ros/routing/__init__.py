"""The space of routes, and `solve`, which searches it."""
