"""Every decision of a running mission, without ROS and without a clock."""
