from stand_in_msgs.msg import OccupancyGridUpdate

__all__ = ["OccupancyGridUpdate"]
