"""The picture and the animation of what a simulated fleet really drove."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from cmrta_ros.files.diagnostics import Location
from cmrta_ros.model import FloatArray, Problem
from cmrta_ros.sim.headless import Scenario, SimulationResult
from cmrta_ros.sim.punctuality import lateness_by_task
from cmrta_ros.viz.plot import save_summary
from cmrta_ros.viz.summary import (
    FleetSummary,
    ObstacleSummary,
    RobotSummary,
    TrafficSummary,
    WaitSummary,
)

ANIMATION_SUFFIXES = (".gif",)

_MAX_TRACK_POINTS = 200_000
# Metres between samples below which a robot stands, and radians that make a bend in its track.
_MIN_STEP = 1e-4
_MIN_BEND = 0.03
# Seconds. A shorter halt, as for a turn on the spot, is part of a drive.
_MIN_REST = 2.0


def save_run_plot(path: Path, scenario: Scenario, result: SimulationResult) -> None:
    """Save the tracks, tasks and times as driven, and a static scenario's first front."""
    limit = _MAX_TRACK_POINTS // len(result.robots)
    tracks, is_cut = {}, False
    for robot in result.trace.robots:
        track = simplify_track(result.trace.track(robot))
        tracks[robot], is_cut = track[:limit].copy(), is_cut or len(track) > limit
    if is_cut:
        Location(path).warn(f"each track is drawn only up to its first {limit:,} bends")
    problem = _problem_as_run(scenario, result)
    front = result.first_front if scenario.is_static else None
    save_summary(path, problem, _summarise(scenario, result), front, tracks)


def save_run_animation(path: Path, scenario: Scenario, result: SimulationResult) -> None:
    """Save the run as a GIF."""
    # matplotlib is slow to import, and most runs make no animation.
    from cmrta_ros.viz.animation import Playback, save_animation
    from cmrta_ros.viz.style import robot_colours

    robots, fleet = list(enumerate(result.robots)), _summarise(scenario, result)
    playback = Playback(
        times=result.trace.times,
        poses=result.trace.poses,
        radii=[robot.radius for robot in result.robots],
        colours=robot_colours(fleet),
        completions=[(done.time, done.task_id, i) for i, r in robots for done in r.completions],
        releases={t.id: math.inf if t.released is None else t.released for t in result.tasks},
        deaths={index: robot.died for index, robot in robots if robot.died is not None},
        visits=[robot.visits for robot in result.robots],
        traffic=fleet.traffic,
    )
    save_animation(path, _problem_as_run(scenario, result), playback)


def simplify_track(points: FloatArray) -> FloatArray:
    """Return the (k, 2) points without those at which the robot stood or drove straight on."""
    steps = np.diff(points, axis=0)
    moves = np.flatnonzero(np.hypot(*steps.T) > _MIN_STEP)
    sectors = np.round(np.arctan2(steps[moves, 1], steps[moves, 0]) / _MIN_BEND)
    bends = moves[1:][np.diff(sectors) != 0]
    return points.take([0, *bends, -1], axis=0)


def _problem_as_run(scenario: Scenario, result: SimulationResult) -> Problem:
    """Return the problem with the state file's tasks, less those that only an earlier run did."""
    known = {task.id: task for task in (*scenario.problem.tasks, *result.restored_tasks)}
    tasks = (known[task.id] for task in result.tasks if task.done or task.is_missed)
    # A restored task may name robots that this problem lacks.
    unpinned = [replace(task, robots=(), excluded_robots=()) for task in tasks]
    return replace(scenario.problem, tasks=unpinned)


def drives_of(times: FloatArray, points: FloatArray) -> list[tuple[float, float]]:
    """Return the times from and to which a robot at the (k, 2) points moved without a rest."""
    moves = np.flatnonzero(np.hypot(*np.diff(points, axis=0).T) > _MIN_STEP)
    starts, ends = times[moves], times[moves + 1]
    rests = np.flatnonzero(starts[1:] - ends[:-1] > _MIN_REST)
    spans = zip([*starts[:1], *starts[rests + 1]], [*ends[rests], *ends[-1:]], strict=True)
    return [(float(start), float(end)) for start, end in spans]


def _summarise(scenario: Scenario, result: SimulationResult) -> FleetSummary:
    """Return what each robot did, and the tasks that were not done."""
    by_task, trace = lateness_by_task(scenario, result), result.trace
    lateness = {
        (task.id, time): seconds
        for task in result.tasks
        for time, seconds in zip(task.done, by_task.get(task.id, ()), strict=False)
    }
    robots = [
        RobotSummary(
            [done.task_id for done in robot.completions],
            robot.distance,
            robot.finish,
            visits=[
                replace(v, lateness=lateness.get((v.id, v.departure), 0)) for v in robot.visits
            ],
            drives=drives_of(trace.times, trace.track(robot.name)),
        )
        for robot in result.robots
    ]
    left_out = [task.id for task in result.tasks if task.is_missed]
    return FleetSummary(robots, left_out, None, _summarise_traffic(scenario, result))


def _summarise_traffic(scenario: Scenario, result: SimulationResult) -> TrafficSummary:
    trace, waits = result.trace, []
    indices = {name: index for index, name in enumerate(trace.robots)}
    # A state file may know of a robot that this fleet lacks.
    for wait in (wait for wait in result.waits if wait.other in indices):
        robot, other = indices[wait.robot], indices[wait.other]
        halfway = np.searchsorted(trace.times, wait.start + wait.seconds / 2, side="right") - 1
        here, there = map(tuple, trace.poses[halfway, [robot, other], :2].tolist())
        waits.append(WaitSummary(robot, other, wait.start, wait.seconds, here, there))
    obstacles = [
        ObstacleSummary(fault.pose.position, fault.radius, fault.at, fault.until)
        for fault in scenario.faults
        if fault.pose and fault.at <= result.duration
    ]
    return TrafficSummary(waits, result.parking_places, obstacles)
