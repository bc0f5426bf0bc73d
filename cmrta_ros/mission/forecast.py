"""When each robot is expected at its stops, from where it is now."""

import math
from collections.abc import Iterator

from cmrta_ros.common.pause_points import pause_point
from cmrta_ros.common.polyline import Polyline
from cmrta_ros.mission.planner import RemainingRoute, schedule_stops
from cmrta_ros.mission.view import MissionView, RobotView
from cmrta_ros.model import Robot, Route, Visit
from cmrta_ros.protocol import leg_length
from cmrta_ros.traffic import TrafficView


def expected_visits(view: MissionView) -> dict[str, tuple[Visit, ...]]:
    """Return each robot's visits still to come, with their times on the node's clock.

    The times are those of driving at its speed with no pause. Only with `traffic` do they include
    turning and waiting for other robots.
    """
    robots = [(each, each.robot) for each in view.robots.values() if each.robot and each.stops]
    routes = [_remaining_route(*pair, view) for pair in robots]
    schedules = schedule_stops(routes, now=view.time, stop_time=view.settings.stop_time)
    return dict.fromkeys(view.robots, ()) | {
        each.name: tuple(_visits(each, schedule, view.time))
        for (each, _), schedule in zip(robots, schedules, strict=True)
    }


def _remaining_route(view: RobotView, robot: Robot, mission: MissionView) -> RemainingRoute:
    pause_point()
    legs, origin = [], robot.position
    for stop in view.stops:
        # A route that was restored has no legs before the next plan.
        legs.append(leg_length(stop.leg or (origin, stop.pose.position)))
        origin = stop.pose.position
    if view.work_left is not None or (view.state and view.state.activity == "charging"):
        legs[0] = 0.0
    elif view.stops[0].leg:
        driven, beside = Polyline(view.stops[0].leg).project(robot.position)
        legs[0] += beside - driven
    if view.traffic:
        timed = list(_legs_in_traffic(view, view.traffic, robot, mission))
        legs[: len(timed)] = timed
    is_docked = view.state and view.state.activity == "charging" and view.stops[0].kind == "charge"
    return RemainingRoute(robot, view.stops, legs, 0.0 if is_docked else view.work_left)


def _legs_in_traffic(
    view: RobotView, traffic: TrafficView, robot: Robot, mission: MissionView
) -> Iterator[float]:
    """Yield the metres that would take as long as each leg does, with its turning and waiting."""
    left_at = mission.time
    for stop, arrival, departure in zip(
        view.stops, traffic.arrivals, traffic.departures, strict=False
    ):
        yield max(0.0, arrival - left_at) * robot.speed
        left_at = departure + mission.settings.stop_time * bool(stop.job)


def _visits(view: RobotView, schedule: Route, now: float) -> Iterator[Visit]:
    """Yield the visits with the load that is on board already, which a schedule does not know."""
    pause_point()
    stops = [stop for stop in view.stops if stop.work]
    to_drop_off = math.fsum(
        s.load for s in stops if s.kind == "dropoff" and s.task_id in view.carried
    )
    to_unload = view.load - to_drop_off
    for stop, visit in zip(stops, schedule.visits, strict=True):
        to_drop_off += {"pickup": stop.load, "dropoff": -stop.load}.get(stop.kind, 0.0)
        to_unload = 0.0 if stop.kind == "unload" else to_unload + stop.load * (stop.kind == "task")
        times = (now + visit.arrival, now + visit.start, now + visit.departure)
        load = max(0.0, round(to_drop_off + to_unload, 9))
        yield Visit(
            visit.kind, visit.id, visit.x, visit.y, *times, load, visit.range, visit.lateness
        )
