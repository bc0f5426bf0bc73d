"""The ROS nodes. They translate messages, and leave every decision to code without ROS."""
