"""DockRobot and UndockRobot servers that answer as Nav2 1.3.13's docking server was seen to."""

from rclpy.action import ActionServer

DOCK_NOT_IN_DB, FAILED_TO_CHARGE = 901, 906


class DockingStandIn:
    """Moves nothing, and answers at once. `docks` are the ids in its database.

    Docking at one of the `dead` docks fails, and leaves the robot in that dock.

    Attributes:
        goals: The dock id of each goal to dock, and "undock" for each of the others.
    """

    def __init__(self, node, robot, docks, *, dead=(), is_docked=False):
        from nav2_msgs.action import DockRobot, UndockRobot

        self.is_docked = is_docked
        self.goals = []
        self._docks, self._dead = docks, dead
        self._dock_result, self._undock_result = DockRobot.Result, UndockRobot.Result
        self._servers = [
            ActionServer(node, DockRobot, f"{robot}/dock_robot", self._dock),
            ActionServer(node, UndockRobot, f"{robot}/undock_robot", self._undock),
        ]

    def _dock(self, goal):
        self.goals.append(goal.request.dock_id)
        if not (goal.request.use_dock_id and goal.request.dock_id in self._docks):
            goal.abort()
            return self._dock_result(success=False, error_code=DOCK_NOT_IN_DB)
        # By Nav2's source, a robot that is still in a dock succeeds at once, for any dock.
        was_docked, self.is_docked = self.is_docked, True
        if goal.request.dock_id in self._dead and not was_docked:
            goal.abort()
            return self._dock_result(success=False, error_code=FAILED_TO_CHARGE)
        goal.succeed()
        return self._dock_result()

    def _undock(self, goal):
        self.goals.append("undock")
        # For a robot that is in no dock it aborts, with a result that is left at its defaults.
        (goal.succeed if self.is_docked else goal.abort)()
        self.is_docked = False
        return self._undock_result()
