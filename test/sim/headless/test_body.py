import pytest
from support.missions import walled_floor

from cmrta_ros.following.velocity import Velocity
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Pose
from cmrta_ros.sim.headless.body import Body


@pytest.mark.parametrize(("other_x", "stops_at"), [(9, 4.8), (3, 2.5)], ids=["a wall", "a body"])
def test_a_body_stops_at_the_touch_and_can_back_off(other_x, stops_at):
    body = Body(Pose(0.53, 1, 0), 0.2, Walls(walled_floor().map))
    body.neighbours = [body, Body(Pose(other_x, 1), 0.3)]
    body.command(Velocity(1.0, 0.0))
    for _ in range(120):
        body.move(0.05)
    assert (body.pose.x, body.distance) == pytest.approx((stops_at, stops_at - 0.53))
    assert body.blocked_moves
    body.command(Velocity(-1.0, 0.0))
    body.move(0.05)
    assert body.pose.x == pytest.approx(stops_at - 0.05)
