# One robot, as the allocator sees it.

string name

# It is listed, but has given no pose yet.
string WAITING="waiting"
string PRESENT="present"
# It is silent, or does not know where it is.
string LOST="lost"
# It has said that it is not available.
string LEFT="left"
string presence

# Why it is not present, in words for the operator.
string reason

# All else that is wrong with it.
string[] warnings

# Where it was last known to be. False: nowhere yet, and `pose` means nothing.
bool has_pose
geometry_msgs/Pose pose

# Metres. The robot fits in this circle.
float64 radius

# What it last said that it does: "idle", "driving", "waiting", "working" or "charging".
# Empty: it does not say. Later versions may add values.
string activity

# The task of that activity. Empty: none.
string task_id

# The operator has taken it out of the plans, with `hold_robot` or `send_robot`.
bool held

# What keeps it from going on, in words for the operator, and the robots that do. Empty: nothing.
string waits_for
string[] blocked_by

# It drives only what it is granted. False: the four fields that follow are empty or zero.
bool coordinated

# The corners of the stretch that it has been granted, and of its timed path beyond that.
geometry_msgs/Point[] granted
geometry_msgs/Point[] planned

# The seconds for which it has waited for other robots to pass, so far.
float64 waited

# When it is expected to have finished its route, with turning and waiting. Zero: not known.
builtin_interfaces/Time finish

# From 0 to 1, measured or counted. Negative: not known.
float64 state_of_charge -1.0

# The metres that it can still drive, without its reserve, and the load that it can still take.
# Negative: not known. Infinite: no limit.
float64 range -1.0
float64 capacity -1.0

# The sum of the loads on board, and the ids of the deliveries among them.
float64 load
string[] carried

# The stops still to come, with their expected times.
Visit[] visits

# How many further visits were left out, to keep the message of a large mission small.
uint32 omitted_visits

# Room for later versions. Unknown keys are ignored.
diagnostic_msgs/KeyValue[] extras
