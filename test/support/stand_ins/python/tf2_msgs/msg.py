from stand_in_msgs.msg import TFMessage

__all__ = ["TFMessage"]
