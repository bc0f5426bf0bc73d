"""Work begins within its window."""

import math

from benchmarks.missions.failures.observed_robot import WorkEvent
from benchmarks.missions.failures.referees.referee import Referee, require
from benchmarks.missions.failures.site import SETTINGS, STEP_SECONDS, Site


class WindowReferee(Referee):
    """Windows are on the allocator's clock, so a robot may be as late as its messages can be."""

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        # The time of the simulation after each step, and what the allocator's clock read.
        self._readings: list[tuple[float, float]] = []
        self._begun: set[int] = set()

    def check_step(self) -> None:
        self._readings.append((self._site.simulation.now, self._site.time))

    def check_work(self, event: WorkEvent) -> None:
        site, stop = self._site, event.work.stop
        job = site.jobs.get(stop.task_id)
        # Work that a follower's restart has interrupted did begin in time.
        if event.phase != "begun" or not job or stop.ticket in self._begun:
            return
        self._begun.add(stop.ticket)
        place = job.task.dropoff if stop.kind == "dropoff" else job.task
        assert place is not None
        is_taken_back = stop.kind == "dropoff" and stop.pose.position != place.position
        if is_taken_back or not (place.earliest or place.latest < math.inf):
            return
        site.counts["stops begun in a window"] += 1
        readings = [*self._readings, (site.simulation.now, site.time)]
        has_opened = max(clock for _, clock in readings) >= place.earliest
        require(has_opened, f"{event.robot.name} began {stop} before its window")
        open_at = max((now for now, clock in readings if clock <= place.latest), default=0.0)
        late = site.simulation.now - open_at
        promise = f"{event.robot.name} began {stop} {late:.1f} s after its window"
        require(late <= self._tolerance(event), promise)

    def _tolerance(self, event: WorkEvent) -> float:
        """Return the seconds for which a robot may not know that a window has closed."""
        site, robot = self._site, event.robot
        if site.is_punctual:
            return STEP_SECONDS
        # A released follower knows of no permit, and out of touch it finishes its drive.
        if robot.is_released and not robot.follower.is_connected:
            return math.inf
        return STEP_SECONDS + site.simulation.network.max_jitter + SETTINGS.robot_timeout
