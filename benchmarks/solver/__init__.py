"""Measurements of the tuned engine."""
