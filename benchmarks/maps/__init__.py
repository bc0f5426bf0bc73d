"""Benchmarks of distances on maps."""
