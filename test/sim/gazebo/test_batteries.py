import itertools

import pytest
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from support.probe import odometry
from support.ros_harness import RosHarness

from cmrta_ros import msg
from cmrta_ros.model import Problem, Robot, Station
from cmrta_ros.sim.gazebo.batteries import GazeboBattery
from cmrta_ros.sim.headless import Scenario


def test_a_follower_reads_a_battery_that_charges_only_at_a_charger_and_stops_when_it_is_flat():
    robot = Robot("a", 0, 0, range=10, full_range=20, charge_rate=4)
    problem = Problem([robot], [], stations=[Station("dock", 3, 0, kind="charger")])
    clock = itertools.count()
    with RosHarness() as ros:
        battery = GazeboBattery(ros.node, robot, Scenario(problem, consumption=2))
        ros.start("follower", "a", driver="direct", full_range=20.0, battery_reserve=0.0)
        states = ros.listen(msg.RobotState, "robot_states")
        ros.listen(Twist, "a/cmd_vel")
        ros.repeat(Odometry, "a/odom", lambda: odometry(0, 0))

        def stand_until(x, condition, what):
            def holds():
                battery.update(next(clock), (x, 0), is_docked=False)
                return states and condition(states[-1])

            ros.until(holds, what)

        for x, is_docked in [(0, False), (1, True), (3, False), (3, True), (3, True)]:
            battery.update(next(clock), (x, 0), is_docked=is_docked)
        stand_until(3, lambda state: state.available and state.range > 0, "a reading")
        assert states[-1].range == pytest.approx(10 - 2 * 3 + 4 * 2)
        stand_until(30, lambda state: not state.available, "it to leave the fleet")
