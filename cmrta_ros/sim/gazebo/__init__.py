"""A fleet in Gazebo: its world, its robots, and their link to ROS."""
