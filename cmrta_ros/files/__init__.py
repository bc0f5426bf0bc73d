"""Readers of problems and maps, and writers of results."""
