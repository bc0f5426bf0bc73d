"""Contacts, clearances and last moves, from true poses alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import FloatArray
from cmrta_ros.sim.headless.result import Contact
from cmrta_ros.sim.headless.trace import Trace

# Metres. A smaller gap cannot be told from a touch.
TOUCH = 0.005
# The poses that are looked at in one go, which bounds the memory that a long trace needs.
_CHUNK_POSES = 2**18


@dataclass(frozen=True)
class TraceMeasures:
    """What a trace shows.

    Attributes:
        contacts: The beginning of each contact, in order of time.
        wall_clearance: The least metres between a body and a wall. Infinite without walls.
        robot_clearance: The least metres between two bodies. Infinite for one robot.
        last_moves: For each robot, the last time at which its pose had changed, or the first time.
    """

    contacts: tuple[Contact, ...]
    wall_clearance: float
    robot_clearance: float
    last_moves: tuple[float, ...]


def measure_trace(trace: Trace, radii: Sequence[float], walls: Walls | None) -> TraceMeasures:
    """Measure a trace of round bodies. `radii` are in the order of its robots."""
    contacts: list[Contact] = []
    wall_clearance = robot_clearance = math.inf
    last_moves = np.full(len(radii), trace.times[0])
    size = max(1, _CHUNK_POSES // max(1, len(radii)))
    for start in range(0, len(trace.times), size):
        # Each chunk begins with the sample before it, which tells a new contact from an old one.
        rows = slice(max(0, start - 1), start + size)
        times, poses = trace.times[rows], np.array(trace.poses[rows])
        has_moved = (poses[1:] != poses[:-1]).any(axis=2)
        for index, name in enumerate(trace.robots):
            last_moves[index] = times[1:][has_moved[:, index]].max(initial=last_moves[index])
            track = poses[:, index, :2]
            to_wall = _wall_gaps(track, radii[index], walls, within=wall_clearance)
            offsets = poses[:, index + 1 :, :2] - track[:, np.newaxis]
            to_robots = np.hypot(offsets[..., 0], offsets[..., 1]) - radii[index + 1 :]
            to_robots -= radii[index]
            wall_clearance = float(to_wall.min(initial=wall_clearance))
            robot_clearance = float(to_robots.min(initial=robot_clearance))
            touches = np.column_stack([to_wall, to_robots]) < TOUCH
            begins = touches & ~np.vstack([touches[:1] & bool(start), touches[:-1]])
            others = (None, *trace.robots[index + 1 :])
            contacts += [
                Contact(float(times[row]), name, others[column], *track[row].tolist())
                for row, column in np.argwhere(begins)
            ]
    contacts.sort(key=lambda contact: contact.time)
    return TraceMeasures(
        tuple(contacts), wall_clearance, robot_clearance, tuple(last_moves.tolist())
    )


def _wall_gaps(
    track: FloatArray, radius: float, walls: Walls | None, *, within: float
) -> FloatArray:
    """Return the gap to the walls at each position. One over `within` may be given as less."""
    if walls is None:
        return np.full(len(track), math.inf)
    return walls.distance(track, within=radius + max(within, 0.0) + 2 * TOUCH) - radius
