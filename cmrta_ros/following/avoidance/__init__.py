"""Sharing a floor: who is where, who goes first, and the ways round walls and other robots."""

from cmrta_ros.following.avoidance.intent import Intent, Rank
from cmrta_ros.following.avoidance.world_model import WorldModel

__all__ = ["Intent", "Rank", "WorldModel"]
