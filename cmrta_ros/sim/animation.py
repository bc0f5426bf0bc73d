"""A mission as a GIF, drawn from the true poses."""

import io
import math
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from PIL import Image

from cmrta_ros.files.output import write_whole
from cmrta_ros.model import FloatArray, Problem
from cmrta_ros.sim.headless.body import RADIUS
from cmrta_ros.sim.referee import Referee, Verdict

_FRAMES = 200
_FRAME_MILLISECONDS = 80
_LAST_FRAME_MILLISECONDS = 2_500
_COLOURS = 96
_INCHES = (8.0, 5.6)


def save_animation(
    path: Path,
    problem: Problem,
    verdict: Verdict,
    referee: Referee,
    done: Mapping[str, Mapping[str, float]],
    stopped: Mapping[str, float],
) -> None:
    """`done` has when each robot did each task, and `stopped` when a robot lost its power."""
    times = verdict.began + np.linspace(0.0, verdict.finish + 0.1, _FRAMES)
    frames = list(_frames(problem, verdict, referee, done, stopped, times))
    # One palette for all frames, so that only what moves is stored.
    palette = frames[-1].quantize(_COLOURS, Image.Quantize.MAXCOVERAGE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [_FRAME_MILLISECONDS] * len(rest) + [_LAST_FRAME_MILLISECONDS]
    gif = io.BytesIO()
    first.save(gif, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    write_whole(path, gif.getvalue())


def _frames(
    problem: Problem,
    verdict: Verdict,
    referee: Referee,
    done: Mapping[str, Mapping[str, float]],
    stopped: Mapping[str, float],
    times: FloatArray,
) -> Iterator[Image.Image]:
    # matplotlib is slow to import, and most runs make no animation.
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from matplotlib.patches import Circle

    from cmrta_ros.viz.floor import draw_floor
    from cmrta_ros.viz.style import ALERT, INK, robot_colours

    figure = Figure(figsize=_INCHES, dpi=100)
    canvas = FigureCanvasAgg(figure)
    axes = figure.add_axes((0.01, 0.01, 0.98, 0.93), aspect="equal", xmargin=0, ymargin=0)
    axes.set_axis_off()
    if referee.walls:
        draw_floor(axes, referee.walls.map)
    colours = dict(zip(referee.sightings, robot_colours(verdict.plan), strict=True))
    xs, ys = np.reshape([task.position for task in problem.tasks], (-1, 2)).T
    targets = axes.scatter(xs, ys, s=22, marker="D", edgecolors=INK, linewidths=0.7, zorder=3)
    axes.autoscale_view()
    trails = {robot: axes.plot([], [], color=c, lw=1.6)[0] for robot, c in colours.items()}
    bodies = {r: Circle((0, 0), RADIUS, fc=c, ec=INK, zorder=4) for r, c in colours.items()}
    noses = {robot: axes.plot([], [], color=INK, lw=1.5, zorder=5)[0] for robot in colours}
    caption = figure.text(0.015, 0.96, "", fontsize=12, color=INK, va="center", parse_math=False)
    warning = figure.text(0.985, 0.96, "", fontsize=12, color=ALERT, va="center", ha="right")
    for body in bodies.values():
        axes.add_patch(body)
    seen = {robot: np.array(sightings) for robot, sightings in referee.sightings.items()}
    poses = {robot: referee.poses_at(robot, times) for robot in colours}
    for index, now in enumerate(times):
        fills = {t: colours[r] for r in done for t, when in done[r].items() if when <= now}
        targets.set_facecolor([fills.get(task.id, "white") for task in problem.tasks])
        for robot in colours:
            x, y, yaw = poses[robot][index]
            trails[robot].set_data(*seen[robot][seen[robot][:, 0] <= now, 1:3].T)
            bodies[robot].set_center((x, y))
            reach = 1.8 * RADIUS
            noses[robot].set_data([x, x + reach * math.cos(yaw)], [y, y + reach * math.sin(yaw)])
        for robot in (robot for robot, when in stopped.items() if when <= now):
            bodies[robot].set(edgecolor=ALERT, linewidth=4)
            warning.set_text(f"{robot} has lost its power")
        count = sum(task.id in fills for task in problem.tasks)
        caption.set_text(f"{now - times[0]:.0f} s     {count} of {len(problem.tasks)} targets")
        canvas.draw()  # type: ignore[no-untyped-call]
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")  # type: ignore[no-untyped-call]
