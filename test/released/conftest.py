import importlib.util
import os

# After a plain pip install there are no messages, and the rest can still be tested.
HAS_ROS = os.environ.get("CI") or importlib.util.find_spec("cmrta_ros.msg")
collect_ignore_glob = [] if HAS_ROS else ["test_ros_*.py"]
