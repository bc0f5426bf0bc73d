# A target to visit and the work to do there. Only `id` and `pose` are needed.

# Names the task. A task sent again unchanged keeps its state, even when done, failed or cancelled.
# Sent with a change, an open task is updated and a closed one is opened again.
string id

# Where, in the frame of the enclosing message. The height is ignored.
# The identity orientation, like an all-zero one, means "any heading".
geometry_msgs/Pose pose

# Makes the identity orientation mean "face along +x". Any other orientation always counts.
bool use_heading false

# Seconds spent at the target.
float64 service_time 0.0

# What its robot must have, all of them.
string[] required_capabilities

# What it takes of its robot's capacity.
float64 load 0.0

# When not all tasks fit, one of a higher priority outranks any number below it.
int32 priority 0

# Seconds from done to pending again, for patrols. Zero or less: do it once.
float64 repeat_after 0.0

# Change this to ask again for a task that is otherwise the same.
uint32 revision 0

# Your own data, handed untouched to the robot. Keys that start with "cmrta." are kept for later
# versions of this package, and a task with one that this version does not know is refused.
diagnostic_msgs/KeyValue[] extras
