# One place that a robot is to drive to.

# Drive there, do the task, report.
string TASK="task"
# The end of the route: drive there and stay. Nothing is reported.
string END="end"
# Only for a robot that understands them: "pickup" and "dropoff" of a delivery, and "unload" and
# "charge" at a station. All four have a task and a ticket, as TASK has.
# A follower treats a kind that it does not know as END.
string kind "task"

# With TASK: the task as it was asked for. At a drop-off it has that place's pose and service time.
# At a station it has only the station's id and service time, and the pose.
Task task

# With TASK: names this one offer of the task to this robot. A task that repeats, moves or is tried
# again comes with a new ticket. Never zero, and never used for anything else.
uint64 ticket 0

# Do not begin this stop before a later Route clears the flag. Another robot had this task and has
# not yet confirmed that it let go, or the stop depends on the pickup or the charge before it.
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

# Unknown keys are ignored. These go only to a robot that understands them:
# "cmrta.needs_permit" is "true" until the work may begin (rule 8 of Route.msg).
# "cmrta.standoff" is the metres short of `pose` at which to wait for that. By default 0.
# "cmrta.charge_to" is the range in metres at which the allocator means to end a charge.
diagnostic_msgs/KeyValue[] extras
