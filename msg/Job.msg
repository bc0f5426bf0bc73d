# A task with all that a mission can honour. Only `id`, and `pose` or `place`, are needed.
# The fields that Task has mean what they mean there, and both share one set of ids.
# Times are on the allocator's clock, not seconds from now. Zero means none.

string id

# Where the work is done, or the load is picked up.
geometry_msgs/Pose pose
bool use_heading false

# The name of a place of the allocator's `problem_file`, instead of the position of `pose`.
# A heading in `pose` outranks the place's own.
string place

float64 service_time 0.0
string[] required_capabilities
float64 load 0.0
int32 priority 0

# With one, the job is a delivery: the robot that picks the load up takes it there.
Dropoff[<=1] dropoff

# Hard: the work starts between them, and an early robot waits.
builtin_interfaces/Time earliest
builtin_interfaces/Time latest

# Soft: it should be finished by then, and is done even when late.
builtin_interfaces/Time deadline

# As soon as possible. It may interrupt a drive, but not work.
bool urgent false

# It is kept out of the plans until then.
builtin_interfaces/Time release

# Only these robots may do it. Empty: any but the excluded.
string[] robots
string[] excluded_robots

float64 repeat_after 0.0

# With `repeat_after`: the most seconds from one completion to the next. Zero: no limit.
float64 max_interval 0.0

uint32 revision 0
diagnostic_msgs/KeyValue[] extras
