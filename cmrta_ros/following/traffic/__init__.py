"""Sharing a floor: who is where, who goes first, and the ways round walls and other robots."""

from cmrta_ros.following.traffic.intent import Intent, Rank
from cmrta_ros.following.traffic.surroundings import Surroundings

__all__ = ["Intent", "Rank", "Surroundings"]
