"""Where a robot is, from its pose and odometry topics or from its TF tree."""
