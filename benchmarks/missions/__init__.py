"""Whole missions: simulated with the real decisions, followers and solver, or on real topics."""
