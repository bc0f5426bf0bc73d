# Where a robot is and where it is about to drive. Followers tell each other on `traffic`, about ten
# times a second, and make way for the sender.
# Each message is complete. A robot that is silent for 1.5 s is taken to stand where it was heard.

# The frame of `pose` and `way`. Empty means the follower's `frame_id`. The stamp is not used.
std_msgs/Header header

string robot

geometry_msgs/Pose pose

# Metres. The robot fits in this circle.
float64 radius 0.2

# Metres per second: at present, and along `way`.
float64 speed 0.0
float64 top_speed 0.0

# The corners of the next 100 m at most, from where it is. A sender of a way must itself give way
# to robots that outrank it. Empty: it gives way to nobody, and is driven round.
geometry_msgs/Point[] way

# With an empty way: seconds until it is expected to leave. Negative: not known.
float64 stands_for -1.0

# Who goes first: the higher level, then the later owner in the alphabet, then the fewer hops, then
# the later robot. A robot starts each drive at level 0 as its own owner, and raises its level when
# it has waited too long. One that backs out of another's way takes that rank, with one more hop.
int64 rank_level 0
string rank_owner
uint8 rank_hops 0

# Unknown keys are ignored.
# "cmrta.queue_number" is its number in the queue for the place at "cmrta.queue_x" and
# "cmrta.queue_y". The lower number goes first, and then the earlier name. One that joins takes the
# highest, plus one.
# "cmrta.blocked_by" names a robot that it cannot pass. If that one is only waiting, it makes way.
diagnostic_msgs/KeyValue[] extras
