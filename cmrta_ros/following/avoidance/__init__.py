"""Local conflict avoidance: what robots announce, and what each concludes from that by itself."""

from cmrta_ros.following.avoidance.intent import Intent, QueueEntry, Rank
from cmrta_ros.following.avoidance.world_model import WorldModel

__all__ = ["Intent", "QueueEntry", "Rank", "WorldModel"]
