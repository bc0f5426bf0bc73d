# One place that a robot is to drive to.

# Drive there, do the task, report.
string TASK="task"
# The end of the route: drive there and stay. Nothing is reported.
string END="end"
# A follower treats a kind that it does not know as END.
string kind "task"

# With TASK: the task as it was asked for.
Task task

# With TASK: names this one offer of the task to this robot. A task that repeats, moves or is tried
# again comes with a new ticket. Never zero, and never used for anything else.
uint64 ticket 0

# Another robot had this task and has not yet confirmed that it let go. Do not begin this stop
# before a later Route clears the flag.
bool held false

# Where to stand: the target, or the nearest free place on the map. It faces the task's heading, or
# else the way the robot arrives.
geometry_msgs/Pose pose

# True when the heading of `pose` was asked for. False when any heading will do.
bool use_heading false

# The corners of the planned way here, both ends included. It starts at the stop before, or, for
# the first stop, where the robot set off or was when the plan was made. A later Route may bring a
# new leg for the same ticket.
geometry_msgs/Point[] leg

# Room for later versions. Unknown keys are ignored.
diagnostic_msgs/KeyValue[] extras
