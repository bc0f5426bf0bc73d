"""The ROS parts of the follower, which runs on each robot."""
