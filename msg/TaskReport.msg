# What came of one stop of a Route. A robot repeats it in every RobotState until a Route lists its
# ticket under `acknowledged`, whether or not the stop is still in its route.

string DONE="done"
# The robot tried and could not. The task is offered again, up to the allocator's `max_attempts`.
string FAILED="failed"
# The robot declines. The task goes to another robot, and no attempt is counted.
string HANDED_BACK="handed_back"

# Empty at a station.
string task_id

# RouteStop.ticket. Zero means whichever stop with this task id the robot has now.
uint64 ticket 0

string outcome "done"

# Why it failed or was handed back, or else the result of the work, in words for the operator.
string reason

# With FAILED: false says that no robot could do better, so the task fails at once.
bool retry true

# What the work has returned. It goes to `task_events`, up to 100 keys and 10,000 characters.
diagnostic_msgs/KeyValue[] extras
