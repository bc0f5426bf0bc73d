"""Whole missions of robots with bodies."""
