from stand_in_msgs.action import DockRobot, FollowPath, NavigateToPose, UndockRobot

__all__ = ["DockRobot", "FollowPath", "NavigateToPose", "UndockRobot"]
