"""Seeded values of the protocol, and the way of a message over the wire."""

import math

from rclpy.serialization import deserialize_message, serialize_message

from cmrta_ros.model import Pose, Task
from cmrta_ros.protocol import Job

# The headings that a quaternion gives back to the last bit.
HEADINGS = (0.0, math.pi, -math.pi)


def transmitted(message):
    """Return the message as a subscriber gets it."""
    return deserialize_message(serialize_message(message), type(message))


def random_point(rng):
    return rng.uniform(-100, 100), rng.uniform(-100, 100)


def random_pose(rng, headings=HEADINGS):
    return Pose(*random_point(rng), rng.choice(headings))


def random_words(rng):
    return rng.sample(["arm", "lamp", "kühl", "a b"], rng.randrange(3))


def random_job(rng):
    task = Task(
        f"täsk {rng.randrange(1000)}",
        *random_point(rng),
        yaw=rng.choice([None, *HEADINGS]),
        service_time=rng.choice([0, rng.uniform(0, 60)]),
        requires=random_words(rng),
        load=rng.choice([0, rng.uniform(0, 5)]),
        priority=rng.randrange(-(2**31), 2**31),
    )
    extras = tuple((word, str(rng.random())) for word in random_words(rng))
    return Job(task, rng.choice([0, 30.5]), rng.getrandbits(32), extras)
