# One plan for the whole fleet, as it was when it was made.

std_msgs/Header header

# Rises by one with each plan of a mission. Zero in an answer of the `allocate` action.
uint64 plan

# Seconds: the sum of the routes' costs, and the largest of them with its waiting and charging.
float64 total
float64 longest

# One for each robot, idle ones too.
RouteSummary[] routes

UnassignedTask[] unassigned

# Room for later versions.
diagnostic_msgs/KeyValue[] extras
