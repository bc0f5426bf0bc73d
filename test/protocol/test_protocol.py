import pytest
from support.stops import task_stop

from cmrta_ros.model import InputError, Pose, Task
from cmrta_ros.protocol import Job, RobotProfile, Stop, check_robot_name, leg_length


def test_stops_are_one_goal_by_their_ticket_and_ends_by_their_position():
    offer = task_stop(Pose(1, 0), "a", 7)
    assert offer.is_same_goal(task_stop(Pose(1.1, 0), "a", 7))
    assert not offer.is_same_goal(task_stop(Pose(1, 0), "a", 8))
    assert not offer.is_same_goal(Stop(Pose(1, 0)))
    assert Stop(Pose(1, 0, 2.0)).is_same_goal(Stop(Pose(1, 0)))


@pytest.mark.parametrize(
    ("leg", "metres"), [((), 0), (((1, 1),), 0), (((0, 0), (3, 4), (3, 0)), 9)]
)
def test_a_leg_is_measured_along_its_corners(leg, metres):
    assert leg_length(leg) == metres


def test_a_reserved_extra_can_be_passed_on_but_not_planned():
    job = Job(Task("t", 0, 0), extras=(("mine", "1"), ("cmrta.later", "2")))
    with pytest.raises(InputError, match=r"task 't'.*'cmrta\.later'"):
        job.check_extras()


def test_a_profile_is_checked_as_a_robot_would_be():
    assert RobotProfile(range=0.0).stated() == {"range": 0.0}
    with pytest.raises(InputError, match="robot 'a': speed"):
        RobotProfile(speed=0.0).check("a")


@pytest.mark.parametrize("name", ["", "1a", "a__b", "a/b", "a\n", "a" * 101])
def test_a_name_that_cannot_be_a_namespace_is_refused(name):
    with pytest.raises(InputError, match="illegal"):
        check_robot_name(name)
