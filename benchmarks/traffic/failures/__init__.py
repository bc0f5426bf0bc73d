"""Seeded missions with coordinated traffic, in each of which several things go wrong."""
