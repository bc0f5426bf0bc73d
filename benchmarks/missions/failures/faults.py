"""All that goes wrong with the robots, the chargers, the network, the clock and the allocator."""

import math
from collections.abc import Callable
from functools import partial

from benchmarks.missions.failures.observed_robot import ObservedRobot
from benchmarks.missions.failures.site import FLOOR_METRES, Mishap, Site
from cmrta_ros.following import Work
from cmrta_ros.maps import MapMetric
from cmrta_ros.protocol import Outcome, Stop


class Faults:
    """Spoils some of each robot's drives and work, and offers the other faults in `weights`.

    Args:
        on_restart: Called when the allocator has started again.

    Attributes:
        weights: What begins each fault, and how common that is. Most end by themselves.
    """

    def __init__(self, site: Site, on_restart: Callable[[], object]) -> None:
        self._site = site
        self._rng = site.rng
        self._on_restart = on_restart
        self._refuses_load: dict[str, bool] = {}
        self.weights: dict[Mishap, float] = {
            self._kill_robot: 1.5,
            self._restart_follower: 1.5,
            self._cut_network: 2,
            self._make_unavailable: 1,
            self._restart_allocator: 2,
            self._reset_clock: 0.5,
            self._step_clock: 0.5,
            self._jump_pose: 2,
            self._break_hardware: 2,
            self._break_charger: 2 * bool(site.chargers),
        }
        for robot in site.robots:
            robot.on_arrival, robot.spoil_work = self._spoil_arrival, self._spoil_work
            if isinstance(site.metric, MapMetric) and self._rng.random() < 0.2:
                site.counts["wrong first poses"] += 1
                robot.offset = (-2 * FLOOR_METRES, 0.0)
                site.after(self._rng.uniform(0, 5), partial(self._localize, robot))

    def _spoil_arrival(self, stop: Stop) -> Outcome | None:
        draw = self._rng.random()
        if draw < 0.02:
            self._site.counts["hand-backs"] += 1
            return Outcome("handed_back", "blocked")
        return self._fail(stop, "failed goals") if draw < 0.08 else None

    def _spoil_work(self, work: Work) -> Outcome | None:
        stop, draw = work.stop, self._rng.random()
        if work.operation == "undock":
            return None
        job = self._site.jobs.get(stop.task_id)
        place = job.task.dropoff if job and work.operation == "dropoff" else None
        # Some places never take their load, so that it has to be taken back.
        is_destination = place is not None and place.position == stop.pose.position
        is_refused = is_destination and self._refuses_load.setdefault(stop.task_id, draw > 0.95)
        return self._fail(stop, "failed work") if is_refused or draw < 0.03 else None

    def _fail(self, stop: Stop, what: str) -> Outcome:
        self._site.counts[what] += 1
        self._site.failed_goals[stop.task_id] += 1
        return Outcome("failed", "blocked")

    def _kill_robot(self, robot: ObservedRobot) -> None:
        site = self._site
        site.counts["dead robots"] += robot.is_alive
        site.counts["robots that died with a load"] += robot.is_alive and bool(
            robot.cargo.deliveries
        )
        site.switch_off(robot)
        if robot is site.robots[0] or self._rng.random() < 0.3:
            site.after(self._rng.uniform(2, 10), robot.revive)

    def _restart_follower(self, robot: ObservedRobot) -> None:
        site = self._site
        site.counts["follower restarts"] += 1
        robot.restart()
        site.note_dead_follower(robot)

    def _cut_network(self, robot: ObservedRobot) -> None:
        site = self._site
        site.counts["network cuts"] += 1
        site.is_punctual = False
        name, network = robot.name, site.simulation.network
        seconds = self._rng.uniform(1, 10)
        both = [network.cannot_send, network.cannot_receive]
        for cut in self._rng.choice([both, both, both[:1], both[1:]]):
            cut.add(name)
            site.after(seconds, partial(cut.discard, name))

    def _make_unavailable(self, robot: ObservedRobot) -> None:
        follower = robot.follower
        follower.unavailable_reason = "in service"
        clear = partial(setattr, follower, "unavailable_reason", "")
        self._site.after(self._rng.uniform(1, 6), clear)

    def _restart_allocator(self, robot: ObservedRobot) -> None:
        site = self._site

        def start() -> None:
            site.allocator.start()
            site.allocator.advance(site.simulation.now)
            self._on_restart()

        def kill() -> None:
            site.counts["allocator kills"] += 1
            site.is_punctual = False
            site.allocator.dies_in_next_turn = True
            site.after(self._rng.uniform(0.6, 6), start)

        site.when_running(kill)

    def _reset_clock(self, robot: ObservedRobot) -> None:
        self._site.counts["clock resets"] += 1
        self._site.allocator.clock_offset = 0.5 - self._site.simulation.now

    def _step_clock(self, robot: ObservedRobot) -> None:
        self._site.counts["clock steps"] += 1
        self._site.allocator.clock_offset += 3600

    def _jump_pose(self, robot: ObservedRobot) -> None:
        site, rng = self._site, self._rng
        site.counts["pose jumps"] += 1
        allocator = site.allocator
        if not (allocator.is_running and allocator.mission.view().robots[robot.name].has_set_off):
            site.misplaced.add(robot.name)
        metres, angle = rng.choice([5, 60]), rng.uniform(0, math.tau)
        robot.offset = (metres * math.cos(angle), metres * math.sin(angle))
        site.after(rng.uniform(0.1, 3), partial(self._localize, robot))

    def _localize(self, robot: ObservedRobot) -> None:
        robot.offset = (0.0, 0.0)

    def _break_hardware(self, robot: ObservedRobot) -> None:
        site = self._site
        site.counts["hardware faults"] += 1
        seconds = self._rng.uniform(1, 10)
        if self._rng.random() < 0.5:
            robot.offset = None
            site.after(seconds, partial(self._localize, robot))
        else:
            robot.drive_fault = "its drive has failed"
            site.after(seconds, partial(setattr, robot, "drive_fault", ""))

    def _break_charger(self, robot: ObservedRobot) -> None:
        site = self._site
        site.counts["charger outages"] += 1
        charger, failed = self._rng.choice(site.chargers).id, site.simulation.chargers.failed
        failed.add(charger)
        site.after(self._rng.uniform(5, 15), partial(failed.discard, charger))
