from stand_in_msgs.action import NavigateToPose

__all__ = ["NavigateToPose"]
