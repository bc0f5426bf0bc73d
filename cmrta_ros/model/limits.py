"""The largest problems accepted. Anything larger is refused before memory is taken."""

MAX_TASKS = 50_000
MAX_ROBOTS = 1_000
MAX_STATIONS = 500
# Distances that are not straight lines need a full matrix, which is 288 MB at this size.
MAX_MATRIX_POINTS = 6_000
# Keeps every sum of costs finite, with precision left for the differences between plans.
MAX_MAGNITUDE = 1e12
MIN_SPEED = 1e-6
# Metres, of a robot's body.
MIN_RADIUS = 0.01
MAX_RADIUS = 100.0
MAX_ZONES = 500
# Of one zone's polygon, and of all together.
MAX_ZONE_CORNERS = 500
MAX_SITE_CORNERS = 5_000
MAX_LANES = 50_000
MAX_LANE_METRES = 200_000.0
