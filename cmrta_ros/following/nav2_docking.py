"""Docking and undocking by Nav2's docking server."""

from cmrta_ros.following.action_work import ActionWork
from cmrta_ros.following.actions import GoalHandle
from cmrta_ros.following.drivers.nav2.errors import Nav2Error
from cmrta_ros.following.work import Work
from cmrta_ros.protocol import DONE, Outcome

# The codes of DockRobot and UndockRobot on Jazzy.
_ERRORS = {
    901: "its dock database has no dock with the station's id",
    902: "it has no plugin for the dock's type: with several, set dock_type",
    903: "the staging pose was not reached",
    904: "the dock is not seen",
    905: "steering into or out of the dock failed",
    906: "the robot is in the dock but does not charge",
}


class Nav2Docking(ActionWork[Nav2Error]):
    """A `Worker` whose action is DockRobot or UndockRobot."""

    def _outcome_of(self, goal: GoalHandle[float, Nav2Error], work: Work) -> Outcome:
        error = goal.result or Nav2Error()
        if error.code:
            words = _ERRORS.get(error.code, "an unknown fault")
            reason = f"Nav2's docking server gave error {error.code}, {words}"
            return Outcome("failed", ": ".join(filter(None, [reason, error.text])))
        # The server aborts, with no code, a goal to undock a robot that is not in a dock.
        is_undocked = work.operation == "undock" and goal.state == "aborted"
        if goal.state == "succeeded" or is_undocked:
            return DONE
        return Outcome("handed_back", self._describe_end(goal))
