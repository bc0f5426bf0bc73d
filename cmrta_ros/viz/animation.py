"""A fleet's true poses as a GIF. Its size and the time to make it are bounded for any mission."""

import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from cmrta_ros.common.text import count_of
from cmrta_ros.files.output import write_whole
from cmrta_ros.maps import MapMetric
from cmrta_ros.model import FloatArray, Problem, Visit
from cmrta_ros.viz.floor import draw_planned_floor
from cmrta_ros.viz.routes import draw_stations
from cmrta_ros.viz.style import ALERT, CHARGE, INK, plot_style, short_label
from cmrta_ros.viz.summary import TrafficSummary
from cmrta_ros.viz.traffic import draw_obstacles, draw_parking_places, obstacle_key, wait_arrow

_MAX_FRAMES = 200
_MAX_FRAMES_A_SECOND = 5
_FRAME_MILLISECONDS = 80
_LAST_FRAME_MILLISECONDS = 2_500
_PALETTE_SIZE = 128
# Refining the palette until fewer pixels than this change keeps the walls from taking a tint.
_PALETTE_KMEANS = 1_000
_INCHES = (8.0, 5.6)
_TRAIL_SECONDS = 180.0
_MAX_TRAIL_POINTS = 20_000
_MAX_NAMED_ROBOTS = 12
# As a share of the view's width. A body of true size would vanish on a large floor.
_MIN_RADIUS = 0.006
_NOSE_IN_RADII = 1.8
_HALO_IN_RADII = 2.2
_MAX_LEGEND_COLUMNS = 8


@dataclass(frozen=True, kw_only=True)
class Playback:
    """What an animation shows. Robots are in the order of the problem, and times are seconds.

    Attributes:
        times: Rising, of shape (samples,).
        poses: x, y and yaw, of shape (samples, robots, 3).
        radii: Each robot's, in metres.
        colours: Each robot's.
        completions: The time, task id and robot index of each piece of finished work.
        releases: By task id, when it became known, if not at the start.
        deaths: By robot index, when it died.
        visits: Each robot's, which show the loads on board and the charging.
        traffic: The waits, parking places and obstacles.
    """

    times: FloatArray
    poses: FloatArray
    radii: Sequence[float]
    colours: Sequence[str]
    completions: Sequence[tuple[float, str, int]]
    releases: Mapping[str, float]
    deaths: Mapping[int, float]
    visits: Sequence[Sequence[Visit]] = ()
    traffic: TrafficSummary = field(default_factory=TrafficSummary)


def save_animation(path: Path, problem: Problem, playback: Playback) -> None:
    """Save the playback as a GIF of at most 200 frames, at even steps of time."""
    samples = len(playback.times)
    count = min(_MAX_FRAMES, samples, 1 + math.ceil(playback.times[-1] * _MAX_FRAMES_A_SECOND))
    with plot_style(path):
        scene = _Scene(problem, playback)
        # One palette for all frames, so that only what moves is stored.
        last = scene.render(samples - 1)
        palette = last.quantize(_PALETTE_SIZE, Image.Quantize.MAXCOVERAGE, _PALETTE_KMEANS)
        first, *rest = (
            scene.render(sample).quantize(palette=palette, dither=Image.Dither.NONE)
            for sample in np.linspace(0, samples - 1, count).round().astype(int)
        )
    durations = [_FRAME_MILLISECONDS] * len(rest) + [_LAST_FRAME_MILLISECONDS]
    gif = io.BytesIO()
    first.save(
        gif,
        "GIF",
        save_all=True,
        append_images=rest,
        duration=durations if rest else durations[0],
        loop=0,
    )
    write_whole(path, gif.getvalue())


class _Scene:
    """A figure whose floor is drawn once, and whose moving parts are drawn for each frame."""

    def __init__(self, problem: Problem, playback: Playback) -> None:
        self._problem, self._playback = problem, playback
        self._figure = Figure(figsize=_INCHES, dpi=100)
        self._canvas = FigureCanvasAgg(self._figure)
        axes = self._figure.add_axes((0.01, 0.08, 0.98, 0.85), xmargin=0.02, ymargin=0.02)
        axes.set_axis_off()
        self._axes, metric, traffic = axes, problem.metric, playback.traffic
        floor_keys = draw_planned_floor(axes, metric) if isinstance(metric, MapMetric) else []
        parking_keys = draw_parking_places(axes, traffic.parking_places)
        corners = [bound(playback.poses[..., :2], axis=(0, 1)) for bound in (np.min, np.max)]
        margin = 2 * max(playback.radii)
        axes.update_datalim([corners[0] - margin, corners[1] + margin])
        self._tasks = _TaskMarkers(axes, problem, playback)
        self._stations = draw_stations(axes, problem)
        axes.set_aspect("equal", adjustable="datalim")
        self._draw_legend([*floor_keys, *parking_keys, *obstacle_key(traffic.obstacles)])
        self._canvas.draw()  # type: ignore[no-untyped-call]
        self._background = self._canvas.copy_from_bbox(self._figure.bbox)  # type: ignore[no-untyped-call]

        self._radii = np.maximum(playback.radii, _MIN_RADIUS * np.ptp(axes.get_xlim()))
        self._trails = LineCollection([], colors=playback.colours, linewidths=1.5)
        self._bodies = _discs(axes, self._radii, facecolors=playback.colours)
        self._halos = _discs(axes, _HALO_IN_RADII * self._radii, linewidths=0)
        self._noses = LineCollection([], colors=INK, linewidths=1.5)
        for collection in (self._trails, self._halos, self._bodies, self._noses):
            axes.add_collection(collection, autolim=False)
        self._obstacles = draw_obstacles(axes, traffic.obstacles)
        self._caption = self._figure.text(0.015, 0.96, "", size=12, color=INK, va="center")
        self._alert = self._figure.text(
            0.985, 0.96, "", size=12, color=ALERT, va="center", ha="right"
        )

    def render(self, sample: int) -> Image.Image:
        """Return the frame for an index of the playback's times."""
        now = float(self._playback.times[sample])
        self._update_robots(sample, now)
        status = [f"{now:,.0f} s", *self._tasks.update(now), *self._update_charging(now)]
        arrows = self._wait_arrows(sample, now)
        status += [f"{len(arrows):,} waiting"] if arrows else []
        self._caption.set_text("     ".join(status))
        self._canvas.restore_region(self._background)  # type: ignore[no-untyped-call]
        floor: list[Artist] = [self._trails, self._halos, *self._stations, *self._tasks.artists]
        obstacles = zip(self._obstacles, self._playback.traffic.obstacles, strict=True)
        floor += [disc for disc, each in obstacles if each.start <= now < each.end]
        for artist in (*floor, self._bodies, self._noses, *arrows, self._caption, self._alert):
            self._figure.draw_artist(artist)
        pixels = np.asarray(self._canvas.buffer_rgba())  # type: ignore[no-untyped-call]
        return Image.fromarray(pixels).convert("RGB")

    def _wait_arrows(self, sample: int, now: float) -> list[Artist]:
        """Return an arrow from each robot that waits to the one that it waits for."""
        centres, arrows = self._playback.poses[sample, :, :2].tolist(), list[Artist]()
        for wait in self._playback.traffic.waits:
            if wait.start <= now < wait.start + wait.seconds:
                arrows.append(wait_arrow(centres[wait.robot], centres[wait.other], INK))
                arrows[-1].set_transform(self._axes.transData)
        return arrows

    def _draw_legend(self, floor_keys: Sequence[Artist]) -> None:
        robots = self._problem.robots if len(self._problem.robots) <= _MAX_NAMED_ROBOTS else ()
        keys = [
            # Without the space, matplotlib 3.6 leaves out a name that starts with an underscore.
            Line2D([], [], color=colour, marker="o", ls="", label=f" {short_label(robot.name)}")
            for robot, colour in zip(robots, self._playback.colours, strict=False)
        ]
        if handles := [*keys, *self._tasks.legend_keys(), *self._stations, *floor_keys]:
            self._figure.legend(
                handles=handles,
                loc="lower center",
                ncols=_MAX_LEGEND_COLUMNS,
                fontsize=8,
                borderaxespad=0,
            )

    def _update_charging(self, now: float) -> list[str]:
        """Put a halo round each robot that is on a charger, and return words for the caption."""
        are_charging = [
            any(v.kind == "charge" and v.start <= now <= v.departure for v in visits)
            for visits in self._playback.visits
        ]
        self._halos.set_facecolor([CHARGE if each else "none" for each in are_charging])
        return [f"{sum(are_charging):,} charging"] if any(are_charging) else []

    def _update_robots(self, sample: int, now: float) -> None:
        playback, count = self._playback, len(self._radii)
        first = int(np.searchsorted(playback.times, now - _TRAIL_SECONDS))
        step = math.ceil((sample + 1 - first) * count / _MAX_TRAIL_POINTS)
        trails = playback.poses[first : sample + 1][::-step, :, :2]
        self._trails.set_segments(list(trails.swapaxes(0, 1)))
        centres, yaws = playback.poses[sample, :, :2], playback.poses[sample, :, 2]
        self._bodies.set_offsets(centres)
        self._halos.set_offsets(centres)
        noses = _NOSE_IN_RADII * self._radii * [np.cos(yaws), np.sin(yaws)]
        self._noses.set_segments(list(np.stack([centres, centres + noses.T], axis=1)))
        dead = [index for index, time in playback.deaths.items() if time <= now]
        self._bodies.set_edgecolor([ALERT if index in dead else INK for index in range(count)])
        self._bodies.set_linewidth([4 if index in dead else 1 for index in range(count)])
        if len(dead) == 1:
            self._alert.set_text(f"{short_label(self._problem.robots[dead[0]].name)} is dead")
        else:
            self._alert.set_text(f"{len(dead)} robots are dead" if dead else "")


class _TaskMarkers:
    """A diamond for each task, and for a delivery a triangle at its pickup and one at its drop-off.

    A task is hidden until its release, and white until it gets the colour of the robot that did it
    last. Many deliveries share their places, so each shows only the stop that is to come: its
    pickup in white, and then its drop-off in the colour of its carrier.
    """

    def __init__(self, axes: Axes, problem: Problem, playback: Playback) -> None:
        self._playback = playback
        self._task_count = len(problem.tasks)
        self._completions = sorted(playback.completions)
        self._transfers = sorted(
            (visit.departure, visit.kind == "dropoff", visit.id, robot)
            for robot, visits in enumerate(playback.visits)
            for visit in visits
            if visit.kind in ("pickup", "dropoff")
        )
        self._places = {
            "D": {task.id: task.position for task in problem.tasks if not task.dropoff},
            "^": {task.id: task.position for task in problem.tasks if task.dropoff},
            "v": {task.id: task.dropoff.position for task in problem.tasks if task.dropoff},
        }
        points = {point for places in self._places.values() for point in places.values()}
        size = float(np.clip(4000 / (len(points) + 1), 2, 26))
        axes.update_datalim(np.reshape(list(points), (-1, 2)))
        style: dict[str, Any] = {"linewidths": size / 36, "edgecolors": INK}
        self.artists = [
            axes.scatter([], [], s=size if marker == "D" else 2.5 * size, marker=marker, **style)
            for marker in self._places
        ]

    def legend_keys(self) -> list[Line2D]:
        style: dict[str, Any] = {"color": INK, "mfc": "white", "ls": ""}
        names = {"^": "pickup", "v": "drop-off"} if self._places["^"] else {}
        return [Line2D([], [], marker=key, label=name, **style) for key, name in names.items()]

    def update(self, now: float) -> list[str]:
        """Show the tasks as they were at `now`, and return words for the caption."""
        colours, releases = self._playback.colours, self._playback.releases
        done = {task: colours[robot] for time, task, robot in self._completions if time <= now}
        moved = {
            task: None if is_dropoff else colours[robot]
            for time, is_dropoff, task, robot in self._transfers
            if time <= now
        }
        on_board = {task: colour for task, colour in moved.items() if colour}
        plain, pickups, _ = (
            [task for task in places if releases.get(task, 0.0) <= now]
            for places in self._places.values()
        )
        fills = [
            {task: done.get(task, "white") for task in plain},
            {task: "white" for task in pickups if task not in moved and task not in done},
            {task: colour for task, colour in on_board.items() if task in self._places["v"]},
        ]
        for artist, places, shown in zip(self.artists, self._places.values(), fills, strict=True):
            artist.set_offsets(np.reshape([places[task] for task in shown], (-1, 2)))
            artist.set_facecolor(list(shown.values()))
        count = f"{len(done):,} of {count_of(self._task_count, 'task')}"
        return [count, f"{len(on_board):,} on board"] if on_board else [count]


def _discs(axes: Axes, radii: FloatArray, **style: Any) -> EllipseCollection:
    return EllipseCollection(
        2 * radii, 2 * radii, 0, units="xy", offset_transform=axes.transData, **style
    )
