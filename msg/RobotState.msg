# What a robot says of itself, several times within the allocator's `robot_timeout`.
# Only `name` and `pose` are needed. A new name joins the fleet.
# Each message is complete, so any of them may be lost. Route.msg has the rules for followers.

# The frame of the poses. Empty means the allocator's `frame_id`. The stamp is not used, so the
# robot's clock need not agree with the allocator's.
std_msgs/Header header

# Letters, digits and single underscores, not starting with a digit: it becomes part of topic names.
string name

geometry_msgs/Pose pose

# False: the robot is alive but does not know where it is, and `pose` means nothing.
bool localized true

# False: the robot leaves the fleet. Its tasks go to the others at once. True brings it back.
bool available true

# Why it is not localized or not available, in words for the operator. From a robot that is both,
# it is a warning, and shows in `diagnostics`.
string reason

# What it can do. Where a value is not stated, the allocator's setting for this robot holds.

# Metres per second. Zero or less: not stated.
float64 speed 0.0

# Empty: not stated.
string[] capabilities

# Metres that it can still drive. Negative: not stated. Infinite: no limit.
float64 range -1.0

# Load that it can still take, after every task and unload that it has reported done. Deliveries do
# not count: the allocator subtracts those on board.
# Negative: not stated. Infinite: no limit.
float64 capacity -1.0

# Where its route ends. Empty: not stated.
string END_START="start"
string END_OPEN="open"
string END_POSE="pose"
string end
# With END_POSE.
geometry_msgs/Pose end_pose

# Progress. A robot that only follows `waypoints` leaves everything below alone.

# True: the robot follows `route`, and only its reports finish a task.
# False: a task is also done when the robot comes within the allocator's `arrival_radius`.
bool follows_route false

# A random number other than zero, drawn when the sender starts, and a count that rises with each
# message. With them the allocator drops late and repeated messages. Zero: take them as they come.
uint64 session 0
uint64 sequence 0

# `session` and `revision` of the Route that it has taken in. Zero: none yet.
uint64 route_session 0
uint64 route_revision 0

string IDLE="idle"
# On its way to a stop.
string DRIVING="driving"
# At a stop, and the work there has begun.
string WORKING="working"
# Besides these: "waiting" for a permit, and "charging" (rules 8 and 9 of Route.msg).
string activity "idle"

# The stop of that activity, even while paused. Empty and zero: none. A station has only a ticket.
string task_id
uint64 ticket 0

# With WORKING: seconds of work still to do. Negative: not known.
float64 work_left -1.0

# Every outcome that has not been acknowledged yet.
TaskReport[] reports

# Unknown keys are ignored. "cmrta.odometer" is the metres driven in this `session`. A configured
# range is then counted by it, and not by the poses.
# "cmrta.understands" lists, with spaces, what its Route may hold besides tasks and an end: any of
# permit, pickup, dropoff, unload and charge. With "grant" too, it keeps the rules of Grant.msg.
# "cmrta.state_of_charge" is from 0 to 1.
# Further values of what it can do: "cmrta.full_range" (metres on a full battery),
# "cmrta.battery_reserve" (the share of that which `range` leaves out), "cmrta.charge_rate" (metres
# gained in a second), "cmrta.full_capacity" (after an unload), and "cmrta.end_by" (seconds from the
# start of the mission).
diagnostic_msgs/KeyValue[] extras
