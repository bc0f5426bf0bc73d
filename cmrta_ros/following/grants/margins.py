"""The metres by which a robot may leave its granted path."""

DIRECT_MARGIN = 0.1
# Nav2 stops 0.25 short by its stock goal tolerance, on a path that may be moved 0.2 off a wall. The
# rest is for the error of the pose.
NAV2_MARGIN = 0.4
# A driver may count a point as reached from this far off.
MIN_MARGIN = 0.08
