from stand_in_msgs.action import DockRobot, NavigateToPose, UndockRobot

__all__ = ["DockRobot", "NavigateToPose", "UndockRobot"]
