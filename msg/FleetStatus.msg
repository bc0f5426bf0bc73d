# What every robot does and is expected to do, and who uses the stations.

std_msgs/Header header

# As in Route.
uint64 session
uint64 plan
bool paused

# Traffic is coordinated: the parameter `traffic` is true, and there is a map.
bool traffic

# When the mission began, in an earlier session too. The times of `problem_file` count from it.
# Zero: the allocator's clock does not run yet, or read zero then.
builtin_interfaces/Time started_at

# What keeps the mission from being fully under way, in words for the operator.
string[] waiting_for

RobotStatus[] robots
StationStatus[] stations

# Those that a Job or `send_robot` may name.
Place[] places

# Room for later versions. Unknown keys are ignored.
diagnostic_msgs/KeyValue[] extras
