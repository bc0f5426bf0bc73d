# What came of one stop of a Route. A robot repeats it in every RobotState until a Route lists its
# ticket under `acknowledged`, whether or not the stop is still in its route.

string DONE="done"
# The robot tried and could not. The task is offered again, up to the allocator's `max_attempts`.
string FAILED="failed"
# The robot declines. The task goes to another robot, and no attempt is counted.
string HANDED_BACK="handed_back"

string task_id

# RouteStop.ticket. Zero means whichever stop with this task id the robot has now.
uint64 ticket 0

string outcome "done"

# Why it failed or was handed back, in words for the operator.
string reason

# With FAILED: false says that no robot could do better, so the task fails at once.
bool retry true

# Room for later versions. Unknown keys are ignored.
diagnostic_msgs/KeyValue[] extras
