# One robot's share of an Allocation.

string robot

# In the order of the visits.
string[] task_ids

# Seconds: distance / speed, plus each task's service time and the allocator's `stop_time`.
float64 cost

# Metres, the way to the robot's end included.
float64 distance

# The robot cannot reach its end, or is somewhere it cannot drive, so it stays put.
bool stranded false

# "cmrta.waiting" and "cmrta.charging", unless they are zero: the seconds that come on top of `cost`.
diagnostic_msgs/KeyValue[] extras
