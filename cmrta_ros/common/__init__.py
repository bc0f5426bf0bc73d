"""Small parts that the mission, the simulator and the nodes all use."""
