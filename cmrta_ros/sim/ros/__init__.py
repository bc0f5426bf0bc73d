"""A simulated mission on real ROS processes: its options, programs, fleet and supervisor."""
