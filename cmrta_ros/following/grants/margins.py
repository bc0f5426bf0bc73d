"""The metres by which a robot may leave its granted path."""

DIRECT_MARGIN = 0.1
# Nav2's stock goal tolerance of 0.25, and some for the error of the pose.
NAV2_MARGIN = 0.35
# A driver may count a point as reached from this far off.
MIN_MARGIN = 0.08
