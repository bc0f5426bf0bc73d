# How far a robot has got with its Grant, which has the rules. Robots send it on `grant_progress`.
# Each message is complete, so any of them may be lost.

# The frame of the pose. Empty means the allocator's `frame_id`. The stamp is not used.
std_msgs/Header header

string robot

# The `session` of its RobotState, and a count of its own that rises with each of these messages.
uint64 session
uint64 sequence

geometry_msgs/Pose pose

# How it drives a granted stretch.

# Metres. The robot fits in this circle. Zero: the allocator's `robot_radius`.
float64 radius 0.0

# The most metres by which its true position leaves its path, so with the errors of its tracking
# and localisation. Robots are kept apart by this. One that has "strayed" has already exceeded it.
float64 margin 0.1

# Radians per second, on the spot.
float64 turn_speed 1.0

# The metres that it needs to have been granted so as not to slow down.
float64 lookahead 1.0

# `session` and `epoch` of the latest recall that it has stopped for. Zero: none yet.
uint64 grant_session 0
uint64 epoch 0

# `revision` of the latest Grant that it has taken in. Zero: none yet.
uint64 revision 0

# The number of the last point that it has reached in that epoch. It frees all points before that.
uint64 passed 0

# It drives what it is granted. So it does after a pause or work, which are not reported here.
string FOLLOWING="following"
# It cannot drive for now, as with a fault, an empty battery, or a dock that it cannot leave.
string HALTED="halted"
# It has left its margin, and stands until the next recall.
string STRAYED="strayed"
# It faces something that it cannot pass, and stands until the next recall.
string OBSTRUCTED="obstructed"
# Later versions may add values. One that is not known counts as HALTED.
string status "following"

# Room for later versions. Unknown keys are ignored.
diagnostic_msgs/KeyValue[] extras
