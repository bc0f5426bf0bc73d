"""The operator of a failing mission: sends its jobs, interferes, and clears up what is stuck."""

from dataclasses import replace
from functools import partial

from benchmarks.missions.failures.observed_robot import ObservedRobot
from benchmarks.missions.failures.referees import LoadReferee
from benchmarks.missions.failures.site import Mishap, Site
from cmrta_ros.mission import MissionView, TaskState, TaskView, commands
from cmrta_ros.model import InputError, Task

# Seconds. A window that is further ahead has been put there by a reset of the clock.
_LONGEST_WAIT = 60.0


class Operator:
    """Knows what has really happened, and takes loads off robots by hand.

    Attributes:
        weights: Each thing that it may do at any moment, and how common that is.
    """

    def __init__(self, site: Site, loads: LoadReferee) -> None:
        self._site = site
        self._rng = site.rng
        self._loads = loads
        # The jobs that it has cancelled, and not asked for again by a change.
        self._called_off: set[str] = set()
        self._targets = [site.free_pose() for _ in range(self._rng.randrange(2))]
        self.weights: dict[Mishap, float] = {
            self._add_task: 1.5,
            self._change_task: 1,
            self._cancel_task: 2,
            self._pause: 0.5,
            self._hold_robot: 1.5,
            self._retry_failed: 0.5,
        }

    def publish(self) -> None:
        """Send everything again, as a latched publisher does."""
        self._site.allocator.mission.apply(commands.SubmitTasks(list(self._site.jobs.values())))
        self._site.simulation.call(commands.SetTargets(self._targets))

    def clear_up(self, view: MissionView) -> None:
        """End patrols, and what truly cannot go on. Anything else that sticks breaks a promise."""
        site = self._site
        robots = {robot.name: robot for robot in site.robots}
        for robot in site.robots:
            if robot.battery.is_flat:
                site.switch_off(robot)
        for station in view.stations.values():
            for name in station.occupants:
                robots[name].revive()
                if not (robots[name].is_alive or view.robots[name].is_present):
                    self._call(commands.ReleaseRobot(name))
        for task in view.open_tasks.values():
            if task.job.repeat_after and task.id not in self._called_off:
                self._cancel([task.id])
            elif task.carrier:
                self._clear_load(task, robots[task.carrier], view)
            elif self._is_far_ahead(task) or (
                task.state is TaskState.UNASSIGNED and self._is_impossible(task.job.task)
            ):
                site.counts["impossible jobs cancelled"] += 1
                self._cancel([task.id])

    def _is_far_ahead(self, task: TaskView) -> bool:
        asked = task.job.task
        opens = max(asked.earliest, asked.dropoff.earliest if asked.dropoff else 0.0)
        return opens > self._site.time + _LONGEST_WAIT and task.id not in self._called_off

    def _has_closed(self, task: Task) -> bool:
        return self._site.time > min(task.latest, (task.dropoff or task).latest)

    def _is_impossible(self, task: Task) -> bool:
        first = self._site.robots[0]
        return self._has_closed(task) or not task.permits(first.name) or first.battery.is_flat

    def _clear_load(self, task: TaskView, carrier: ObservedRobot, view: MissionView) -> None:
        site = self._site
        is_stuck = task.state is TaskState.UNASSIGNED
        has_closed = is_stuck and self._has_closed(task.job.task)
        if (has_closed and task.id not in self._called_off) or self._is_far_ahead(task):
            self._cancel([task.id])
            return
        is_refused = site.failed_goals[task.id] >= view.settings.max_attempts
        is_limited = carrier.limits.range is not None or carrier is not site.robots[0]
        is_idle = carrier.follower.activity == "idle" and not carrier.follower.reports
        cannot_deliver = (
            is_idle and view.robots[carrier.name].is_present and (is_refused or is_limited)
        )
        # Only a look at the robot can tell whether a follower moved the load before it died.
        is_in_doubt = "follower restarted" in task.reason and carrier.name in site.restarted
        is_unmoved = (task.id in carrier.cargo.deliveries) == task.is_on_board
        can_go_on = carrier.is_alive and (task.is_on_board or not self._has_closed(task.job.task))
        if is_stuck and is_in_doubt and is_unmoved and can_go_on:
            site.counts["loads checked by hand after a restart"] += 1
            self._call(commands.RetryTasks([task.id]))
        elif is_stuck and (not carrier.is_alive or cannot_deliver or is_in_doubt):
            if is_refused or self._loads.is_delivered(task.id):
                self._cancel([task.id])
            site.counts["loads removed by hand"] += 1
            carrier.cargo.remove([task.id])
            self._loads.put_back(task.id)
            self._call(commands.RetryTasks([task.id], load_removed=True))

    def _call(self, command: commands.Command) -> None:
        self._site.when_running(partial(self._site.simulation.call, command))

    def _cancel(self, tasks: list[str]) -> None:
        self._site.cancelled.update(tasks)
        self._called_off.update(tasks)
        self._call(commands.CancelTasks(tasks))

    def _add_task(self, robot: ObservedRobot) -> None:
        self._site.add_job()
        self.publish()

    def _change_task(self, robot: ObservedRobot) -> None:
        site = self._site
        job = site.jobs[self._job_of(robot)]
        moved = site.free_pose()
        task = self._rng.choice([job.task, replace(job.task, x=moved.x, y=moved.y)])
        changed = replace(job, task=task, revision=job.revision + 1, repeat_after=0, max_interval=0)
        try:
            site.simulation.call(commands.SubmitTasks([changed]))
        except InputError:
            site.counts["refused commands"] += 1
        else:
            site.jobs[task.id] = changed
            self._called_off.discard(task.id)
            site.counts["changed jobs"] += 1

    def _cancel_task(self, robot: ObservedRobot) -> None:
        task = self._job_of(robot)
        self._site.counts["cancellations in transit"] += task in robot.cargo.deliveries
        self._cancel([task])

    def _job_of(self, robot: ObservedRobot) -> str:
        """Return the id of a job that the robot is busy with, or else of any."""
        stop, jobs = robot.follower.stop, self._site.jobs
        own = [
            task
            for task in jobs
            if task in robot.cargo.deliveries or (stop and stop.task_id == task)
        ]
        return self._rng.choice(own or list(jobs))

    def _pause(self, robot: ObservedRobot) -> None:
        self._call(commands.SetPaused(True))
        self._site.after(2, partial(self._call, commands.SetPaused(False)))

    def _hold_robot(self, robot: ObservedRobot) -> None:
        site, rng = self._site, self._rng
        name, destination = robot.name, rng.choice([None, site.free_pose()])
        try:
            site.simulation.call(commands.HoldRobot(name, destination))
        except InputError:
            site.counts["refused commands"] += 1
        else:
            site.counts["robots sent somewhere" if destination else "robots held"] += 1
            site.after(rng.uniform(1, 8), partial(site.when_running, partial(self._release, name)))

    def _release(self, name: str) -> None:
        if self._site.allocator.mission.view().robots[name].is_held:
            self._call(commands.ReleaseRobot(name))

    def _retry_failed(self, robot: ObservedRobot) -> None:
        site = self._site
        site.counts["failed jobs retried"] += len(
            site.allocator.mission.apply(commands.RetryTasks(None))
        )
