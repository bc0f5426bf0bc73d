from rclpy.time import Time
from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.model import Pose, Station, Task
from cmrta_ros.nodes.common.conversions.stop import stop_to_message
from cmrta_ros.protocol import Job, Stop
from cmrta_ros.sim.ros.activity_log import ActivityLog


def test_work_that_was_done_and_charges_are_stays_even_if_the_route_is_heard_last():
    log = ActivityLog()
    states = [
        ("waiting", 1, {}),
        ("working", 1, {}),
        ("driving", 2, {1: "done"}),
        ("working", 2, {1: "done"}),
        ("working", 3, {2: "failed"}),
        ("charging", 3, {}),
        ("charging", 3, {}),
        # It undocks.
        ("working", 3, {}),
        # Its work took no time.
        ("idle", 0, {4: "done"}),
    ]
    for time, (activity, ticket, outcomes) in enumerate(states):
        reports = [msg.TaskReport(ticket=key, outcome=value) for key, value in outcomes.items()]
        header = Header(stamp=Time(seconds=time).to_msg())
        log.record_state(
            msg.RobotState(header=header, activity=activity, ticket=ticket, reports=reports)
        )
    stops = [Stop(Pose(0, 0), Job(Task(f"t{ticket}", 0, 0)), ticket) for ticket in (1, 2, 4)]
    dock = Station("dock", 0, 0, kind="charger")
    stops.append(Stop(Pose(0, 0), ticket=3, kind="charge", station=dock))
    log.record_route(msg.Route(stops=[stop_to_message(stop) for stop in stops]))
    assert [(stop.key, *times) for stop, *times in log.stays()] == [
        (("task", "t1"), 0, 1, 2),
        (("charge", "dock"), 4, 4, 6),
        (("task", "t4"), 8, 8, 8),
    ]
