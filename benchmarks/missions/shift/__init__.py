"""A warehouse shift under this package and under nearest-stop dispatch."""
