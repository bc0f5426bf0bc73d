"""A short mission in Gazebo, for the launch test and for its plain twin."""

import os
import re
import secrets
import shutil

import pytest

from support.processes import keep_ros_on_this_host

SHORT_MISSION = {"robots": "3", "targets": "7", "seed": "4", "stop_robot": "robot2"}


def require_gazebo():
    if not shutil.which("gz"):
        pytest.skip("needs Gazebo: run scripts/test with micromamba on PATH, or install ros_gz")
    keep_ros_on_this_host()
    os.environ.update(GZ_IP="127.0.0.1", GZ_PARTITION=f"test_{secrets.token_hex(4)}")


def write_small_floor(folder):
    """Two rooms of 4.5 m by 6 m, with a door between. The name must not be taken for markup."""
    rows = [
        [
            0 if x in (0, 90) or y in (0, 60) or (x == 45 and abs(y - 30) > 9) else 254
            for x in range(91)
        ]
        for y in range(61)
    ]
    (folder / "floor.pgm").write_bytes(b"P5 91 61 255\n" + b"".join(map(bytes, rows)))
    path = folder / "my <floor> $(x): #1.yaml"
    path.write_text(
        "{image: floor.pgm, resolution: 0.1, origin: [-3, 2, 0], negate: 0, "
        "occupied_thresh: 0.65, free_thresh: 0.196}"
    )
    return path


def check_short_mission(output):
    assert "7 of 7 tasks done within 0.25 m" in output
    assert "No contact" in output
    _, left, after = re.split(r"robot2 lost its power, with (\d+) of its tasks to go", output)
    assert int(left) > 0
    assert len(re.findall(r"robot[13] did", after)) >= int(left)
    assert "robot2 did" not in after
    assert "Traceback" not in output
