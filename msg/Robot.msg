# A robot of a problem that is sent to `allocate_jobs`. Only `name`, and `pose` or `place`, are
# needed.

string name

# Where it starts. `place` is the name of one of the goal's places, instead of `pose`.
geometry_msgs/Pose pose
string place

# Metres per second. Zero or less: the allocator's `speed`.
float64 speed 0.0

string[] capabilities

# Metres that it can still drive. Negative: `full_range`, or else no limit.
float64 range -1.0

# Metres on a full battery, and metres gained each second at a charger. With both, it charges.
# All of the range may be planned, so take any reserve off first. Zero or less: not stated.
float64 full_range 0.0
float64 charge_rate 0.0

# Load that it can still take. Negative: `full_capacity`, or else no limit.
float64 capacity -1.0

# Load that it can take after unloading. Negative: `capacity`.
float64 full_capacity -1.0

# Where its route ends. Empty: as the allocator's `return_to_start` says.
string END_START="start"
string END_OPEN="open"
string END_POSE="pose"
string end
# With END_POSE.
geometry_msgs/Pose end_pose
# The name of a place, instead of `end` and `end_pose`.
string end_place

# It must be at its end by then, on the allocator's clock. Zero: no limit.
builtin_interfaces/Time end_by

# Room for later versions. A goal with a key that this version does not know is refused.
diagnostic_msgs/KeyValue[] extras
