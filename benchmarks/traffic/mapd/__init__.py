"""Lifelong pickup and delivery in the grid warehouse of Ma et al. (AAMAS 2017)."""
