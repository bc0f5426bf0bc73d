"""Seeded missions in which everything goes wrong, and the referees that watch them."""
