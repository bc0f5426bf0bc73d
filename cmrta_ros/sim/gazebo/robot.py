"""A round differential-drive robot, made of primitives so that nothing is downloaded."""

import math
from xml.etree.ElementTree import Element

from cmrta_ros.model import Robot
from cmrta_ros.model.robot import DEFAULT_RADIUS
from cmrta_ros.sim.gazebo.sdf import paint, pose, shape, system, tag, tags

# The frames that Nav2's stock parameters expect, and their heights.
FOOT, BASE, LIDAR = "base_footprint", "base_link", "base_scan"
BASE_HEIGHT = 0.13
LIDAR_ABOVE_BASE = 0.05
LIDAR_RAYS = 360
# Metres a second. A faster robot could not brake as hard as its driver expects.
MAX_SPEED = 1.5

_BODY_HEIGHT = 0.2
_WHEEL_RADIUS = 0.06
_WHEEL_SEPARATION = 0.3
_CASTER_RADIUS = 0.03
_ODOMETRY_RATE = 20
_DARK = (0.1, 0.1, 0.1)


def robot_model(
    robot: Robot, colour: tuple[float, float, float], *, truth_topic: str, has_lidar: bool
) -> Element:
    """Return the SDF model of a robot at its start. Its true pose goes to `truth_topic`."""
    name = robot.name
    drive = tags(
        left_joint="left_axle",
        right_joint="right_axle",
        wheel_separation=_WHEEL_SEPARATION,
        wheel_radius=_WHEEL_RADIUS,
        max_linear_acceleration=2.0,
        min_linear_acceleration=-2.0,
        max_angular_acceleration=8.0,
        min_angular_acceleration=-8.0,
        topic=f"/{name}/cmd_vel",
        odom_topic=f"/{name}/{'wheel_odom' if truth_topic == 'odom' else 'odom'}",
        tf_topic=f"/{name}/tf",
        odom_publish_frequency=_ODOMETRY_RATE,
        frame_id="odom",
        child_frame_id=FOOT,
    )
    truth = tags(
        odom_topic=f"/{name}/{truth_topic}",
        odom_publish_frequency=_ODOMETRY_RATE,
        odom_frame="map",
        robot_base_frame=FOOT,
    )
    return tag(
        "model",
        pose(robot.x, robot.y, yaw=robot.yaw or 0.0),
        _body(colour, [_lidar(name)] if has_lidar else []),
        *_wheel("left", _WHEEL_SEPARATION / 2),
        *_wheel("right", -_WHEEL_SEPARATION / 2),
        system("diff-drive", *drive),
        system("odometry-publisher", *truth),
        name=name,
    )


def _body(colour: tuple[float, float, float], sensors: list[Element]) -> Element:
    drum = shape("cylinder", radius=DEFAULT_RADIUS, length=_BODY_HEIGHT)
    nose = (
        pose(DEFAULT_RADIUS / 2, 0, _BODY_HEIGHT / 2),
        shape("box", size=(DEFAULT_RADIUS * 0.8, 0.04, 0.01)),
    )
    return tag(
        "link",
        pose(z=BASE_HEIGHT),
        _inertial(mass=8.0, moment=0.12),
        tag("collision", drum, name="drum"),
        tag("visual", drum, paint(*colour), name="drum_look"),
        tag("visual", *nose, paint(*_DARK), name="nose"),
        _caster("front_caster", 0.15),
        _caster("rear_caster", -0.15),
        *sensors,
        name=BASE,
    )


def _caster(name: str, x: float) -> Element:
    # A hair above the floor, so that the wheels always carry the robot.
    place = pose(x, 0, _CASTER_RADIUS - BASE_HEIGHT + 0.001)
    ball = shape("sphere", radius=_CASTER_RADIUS)
    return tag("collision", place, ball, _friction(0.0), name=name)


def _wheel(side: str, y: float) -> list[Element]:
    # A ball touches the floor in one point, so the robot turns as its odometry says.
    tyre = shape("sphere", radius=_WHEEL_RADIUS)
    disc = shape("cylinder", radius=_WHEEL_RADIUS, length=0.04)
    link = tag(
        "link",
        pose(0, y, _WHEEL_RADIUS, roll=-math.pi / 2),
        _inertial(mass=0.5, moment=0.001),
        tag("collision", tyre, _friction(1.0), name="tyre"),
        tag("visual", disc, paint(*_DARK), name="disc"),
        name=f"{side}_wheel",
    )
    joins = tags(parent=BASE, child=f"{side}_wheel", axis=tag("xyz", (0, 0, 1)))
    return [link, tag("joint", *joins, name=f"{side}_axle", type="revolute")]


def _lidar(robot: str) -> Element:
    """It sits inside the drum, which it sees through, so that it sees the other robots' drums."""
    last = math.pi - math.tau / LIDAR_RAYS
    fan = tag("horizontal", *tags(samples=LIDAR_RAYS, min_angle=-math.pi, max_angle=last))
    return tag(
        "sensor",
        pose(z=LIDAR_ABOVE_BASE),
        *tags(topic=f"/{robot}/scan", gz_frame_id=LIDAR, update_rate=5, always_on="true"),
        tag("lidar", tag("scan", fan), tag("range", *tags(min=0.12, max=12.0))),
        name="lidar",
        type="gpu_lidar",
    )


def _inertial(*, mass: float, moment: float) -> Element:
    inertia = tag("inertia", *tags(ixx=moment, iyy=moment, izz=moment))
    return tag("inertial", tag("mass", mass), inertia)


def _friction(grip: float) -> Element:
    return tag("surface", tag("friction", tag("ode", *tags(mu=grip, mu2=grip))))
