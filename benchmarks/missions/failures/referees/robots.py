"""Each robot gets only what it can do, keeps within its limits, and ends at home."""

import math
from collections.abc import Sequence

from benchmarks.missions.failures.observed_robot import ObservedRobot, WorkEvent
from benchmarks.missions.failures.referees.referee import Referee, require
from cmrta_ros.mission import MissionView, events
from cmrta_ros.protocol import RouteOrder

_MAX_OVERRUN = 0.02
# Metres. Home is taken from a noisy pose, and a robot this near to it stays where it is.
_NEAR_HOME = 1.0
# Metres from a station within which a home may be moved, to keep the slots clear.
_NEAR_STATION = 2.0


class RobotReferee(Referee):
    def check_tick(self, sent: Sequence[events.Event]) -> None:
        released = [robot.name for robot in self._site.robots if robot.is_released]
        for order in sent:
            if isinstance(order, RouteOrder) and order.robot in released:
                for stop in order.stops:
                    is_plain = stop.kind in ("task", "end") and not stop.needs_permit
                    require(is_plain, f"{order.robot} cannot understand {stop}")

    def check_work(self, event: WorkEvent) -> None:
        site, robot, stop = self._site, event.robot, event.work.stop
        if event.phase != "done" or not stop.job:
            return
        task = site.jobs.get(stop.task_id, stop.job).task
        is_named = robot.name in task.robots or not task.robots
        is_able = set(task.requires) <= (robot.profile.capabilities or set())
        may_serve = is_named and is_able and robot.name not in task.excluded_robots
        require(may_serve, f"{robot.name} did {task.id}, which is not for it")
        # The load of a task whose report died with its follower cannot be counted.
        unheard = robot.cargo.collected if robot.name in site.restarted else 0.0
        load, capacity = (
            robot.cargo.load,
            robot.limits.full_capacity or robot.limits.capacity or math.inf,
        )
        promise = f"{robot.name} took {load:g} on a capacity of {capacity:g}"
        require(load - unheard <= capacity, promise)
        site.counts["robots filled"] += bool(stop.load) and load == capacity
        site.counts["tasks done by released followers"] += robot.is_released

    def check_end(self, view: MissionView, stored: MissionView) -> None:
        for robot in self._site.robots:
            limit = math.inf if robot.charges else robot.limits.range or math.inf
            used = robot.distance / limit
            require(used <= 1 + _MAX_OVERRUN, f"{robot.name} drove {used:.1%} of its range")
            self._site.counts["robots that drove over 90% of their range"] += used > 0.9
            if view.settings.return_to_start and self._has_certain_home(robot):
                has_run_out = limit - robot.distance < _NEAR_HOME or used > 0.9
                self._check_home(robot, view, has_run_out=has_run_out)

    def _has_certain_home(self, robot: ObservedRobot) -> bool:
        site, home = self._site, robot.start.position
        is_clear = all(math.dist(home, each.position) > _NEAR_STATION for each in site.stations)
        can_drive = robot.is_alive and not robot.battery.is_flat
        return can_drive and is_clear and robot.name not in site.misplaced

    def _check_home(self, robot: ObservedRobot, view: MissionView, *, has_run_out: bool) -> None:
        away = math.dist(robot.pose.position, robot.start.position)
        # What a follower drove just before it died can only be guessed, and is guessed high.
        has_run_out |= robot.name in self._site.restarted
        is_excused = (has_run_out or robot.charges) and view.robots[robot.name].end_warning
        require(away < _NEAR_HOME or is_excused, f"{robot.name} ended {away:.1f} m from home")
