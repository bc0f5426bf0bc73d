import numpy as np
from PIL import Image

from cmrta_ros import Problem, Robot, Task
from cmrta_ros.viz.animation import Playback, save_animation


def test_a_long_mission_has_few_frames_and_each_shows_the_robot_where_it_was(tmp_path):
    """For a day, the robot crosses the floor from left to right."""
    times = np.linspace(0, 86_400, 86_401)
    poses = np.zeros((len(times), 1, 3))
    poses[:, 0, 0] = times / 8_640
    playback = Playback(
        times=times,
        poses=poses,
        radii=[0.3],
        colours=["#0000ff"],
        completions=[],
        releases={},
        deaths={0: 86_000},
    )
    problem = Problem([Robot("_$\\nope$", 0, 0)], [Task("t", 5, 2)])
    save_animation(tmp_path / "a.gif", problem, playback)
    columns = []
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.n_frames == 200
        for frame in (0, 100, 199):
            gif.seek(frame)
            red, _, blue = np.array(gif.convert("RGB"), dtype=int)[:500].T
            columns.append(np.nonzero(blue - red > 200)[0].mean() / gif.width)
    np.testing.assert_allclose(columns, [0.08, 0.5, 0.92], atol=0.03)
