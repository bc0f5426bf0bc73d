import numpy as np
from PIL import Image

from cmrta_ros import Problem, Robot, Station, Task, Visit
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


def test_a_charge_and_a_load_on_board_show_only_while_they_last(tmp_path):
    """The robot stands on the left. It charges in the first frame, and carries in the second."""
    visits = [
        Visit("charge", "dock", 0, 0, 0, 0, 0.1, 0, None),
        Visit("pickup", "t", 0, 0, 0.1, 0.1, 0.15, 1, None),
        Visit("dropoff", "t", 9, 0, 0.3, 0.3, 0.3, 0, None),
    ]
    playback = Playback(
        times=np.array([0, 0.2, 0.4]),
        poses=np.zeros((3, 1, 3)),
        radii=[0.3],
        colours=["#0000ff"],
        completions=[(0.3, "t", 0)],
        releases={},
        deaths={},
        visits=[visits],
    )
    dock = Station("dock", 9, 3, kind="charger")
    problem = Problem([Robot("a", 0, 0)], [Task("t", 0, 0, dropoff=(9, 0))], stations=[dock])
    save_animation(tmp_path / "a.gif", problem, playback)
    shown = []
    with Image.open(tmp_path / "a.gif") as gif:
        for frame in range(3):
            gif.seek(frame)
            red, _, blue = np.array(gif.convert("RGB"), dtype=int)[:500].T
            shown.append(((red - blue > 120)[:400].any(), (blue - red > 200)[400:].any()))
    assert shown == [(True, False), (False, True), (False, False)]
