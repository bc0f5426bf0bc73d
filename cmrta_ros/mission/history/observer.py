"""What a robot of any kind is doing, and how far it has driven, for the history."""

import math

from cmrta_ros.common.odometer import Odometer
from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.execution import ActivityTracker
from cmrta_ros.mission.fleet import RobotRecord
from cmrta_ros.mission.fleet.motion import MotionModel
from cmrta_ros.protocol import OdometerReading

_STATED_ACTIVITIES = frozenset({"driving", "working", "waiting", "charging"})
# A slow robot takes this long to move by more than the noise of its poses.
_STANDSTILL_SECONDS = 5.0


class RobotObserver:
    """Goes by what a robot states, and otherwise by its poses.

    Attributes:
        reading: The latest of the robot's own odometer, in an earlier run too.
    """

    def __init__(
        self,
        context: Context,
        assignments: Assignments,
        activities: ActivityTracker,
        reading: OdometerReading | None,
    ) -> None:
        self.reading = reading
        self._context = context
        self._assignments = assignments
        self._activities = activities
        self._odometer = Odometer()
        # The times of its latest pose and of its latest move, in `Timestamp.elapsed`.
        self._located_at = self._moved_at = -math.inf
        self._move_metres = 0.0

    def take_metres(self, robot: RobotRecord) -> float:
        """Return the metres that the robot has driven since the last call."""
        located_at, is_jump = robot.located_at.elapsed, False
        if robot.state and robot.state.odometer:
            metres = self._read_odometer(robot, robot.state.odometer)
        elif robot.pose and located_at > self._located_at:
            reach = self._reach(robot, located_at - self._located_at)
            is_jump = self._odometer.update(robot.pose.position, max_distance=reach)
            metres = self._odometer.take_metres()
        else:
            return 0.0
        self._located_at = located_at
        if metres and not is_jump:
            self._moved_at, self._move_metres = located_at, metres
        return metres

    def end_drive(self) -> float:
        """Return the metres that were too few to tell from noise until the drive ended."""
        self._odometer.flush()
        return self._odometer.take_metres()

    def activity(self, robot: RobotRecord, previous: str) -> tuple[str, float]:
        """Return the robot's activity, and how many seconds ago it followed `previous`."""
        if not robot.is_present:
            return "out", 0.0
        if robot.state and robot.state.activity in _STATED_ACTIVITIES:
            # A follower that is paused on its way goes on saying that it drives.
            is_halted = self._context.paused and robot.state.activity == "driving"
            return "waiting" if is_halted else robot.state.activity, 0.0
        at_rest = "out" if robot.hold else "idle"
        if robot.follows_route:
            return at_rest, 0.0
        if self._activities.is_at_work(robot):
            return "working", 0.0
        # Poses show both a start and a stop only afterwards.
        standing = self._context.now.elapsed - self._moved_at
        if standing < _STANDSTILL_SECONDS:
            seconds = self._move_metres / robot.speed(self._context.settings)
            return "driving", seconds if previous in ("waiting", at_rest) else 0.0
        activity = "waiting" if self._assignments[robot.name].next_task else at_rest
        return activity, standing if previous == "driving" else 0.0

    def _reach(self, robot: RobotRecord, seconds: float) -> float:
        """Return the most metres that the robot can have driven in `seconds`."""
        context = self._context
        return MotionModel(
            context.metric,
            robot.speed(context.settings),
            seconds,
            robot.is_periodic,
            context.paused,
            self._assignments[robot.name].stops,
            end=None,
            reported=(),
        ).reach

    def _read_odometer(self, robot: RobotRecord, reading: OdometerReading) -> float:
        last, self.reading = self.reading, reading
        if self._odometer.position:
            self._odometer = Odometer()
        if last and last.session == reading.session:
            return max(0.0, reading.metres - last.metres)
        # A follower that has restarted counts from zero. Any other has metres of before.
        return reading.metres if last and reading.session not in robot.past_sessions else 0.0
