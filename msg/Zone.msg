# A part of the floor with a rule of its own.

string id

# No robot enters it.
string KEEPOUT="keepout"
# No robot drives against `heading` in it.
string ONE_WAY="one_way"
# One robot at a time is in it, while traffic is coordinated.
string EXCLUSIVE="exclusive"
# Later versions may add kinds.
string kind

# Three or more corners, in either order. The sides must not cross. Heights are not used.
geometry_msgs/Point[] polygon

# With ONE_WAY: the direction of travel, in radians from +x.
float64 heading 0.0

# Room for later versions. A request with a key that this version does not know is refused.
diagnostic_msgs/KeyValue[] extras
