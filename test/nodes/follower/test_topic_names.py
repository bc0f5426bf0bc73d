import pytest

FOLLOWER = {"driver": "direct", "pose_source": "topics"}


@pytest.mark.parametrize(
    ("parameter", "value", "words"),
    [
        ("cmd_vel_topic", "odom", "uses for something else"),
        ("battery_topic", "route", "uses for something else"),
        ("work_action", "w" * 225, "too long"),
    ],
    ids=["a publisher", "a subscription", "an action"],
)
def test_a_follower_with_an_unusable_topic_says_so(ros, parameter, value, words):
    follower = ros.start("follower", "robot1", **FOLLOWER, **{parameter: value})
    assert follower.wait() == 2
    [line] = follower.output.splitlines()
    assert parameter in line
    assert words in line
