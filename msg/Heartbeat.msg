# Sent by the allocator on `heartbeat`, not latched, several times within `timeout`, and at once
# after a new Route. It tells a follower that the allocator is there and that its Route is current.

std_msgs/Header header

# As in Route.
uint64 session

# Rises with each message of a session. One that is not higher than the last is to be ignored.
uint64 sequence

# Seconds for which this message keeps a follower in contact. It is less than `robot_timeout`, so
# a robot that is cut off stops beginning tasks before they go to others.
float64 timeout

# Every robot that has a Route, and the latest revision of each, in the same order.
# A Route that is yet to be sent, and changes only where the first leg begins, does not count.
string[] robots
uint64[] revisions
