# All that one robot still has to do. Each Route replaces the one before. It is latched, and sent
# again while the robot's RobotState shows an older revision.
#
# A follower keeps these rules, and then survives lost, late and repeated messages, and restarts:
# 1. Order. Ignore a Route of the present session unless its revision is higher. Another session
#    means that the allocator restarted: take it. But ignore a session that you have left for as
#    long as you are in contact with the present one. The same goes for a Heartbeat.
# 2. Contact. You are in contact for Heartbeat.timeout seconds after a Heartbeat.
# 3. Begin the first stop for which you hold no report, but only while in contact, while your Route
#    is of the Heartbeat's session and at least the revision it lists for you, and when the Route is
#    not paused and the stop is not held. Otherwise wait. So a robot that is cut off finishes the
#    stop it has begun and no other.
# 4. When a new Route puts another ticket first, or holds yours, give up the drive without a
#    report. Work that has begun at a target is finished and reported whatever the Route says.
# 5. While paused, stand still. Work that has begun is finished.
# 6. Repeat each TaskReport in every RobotState until its ticket is in `acknowledged`.
# 7. Send a RobotState at once when you take a Route, begin a stop or have a new report. Its
#    route_revision promises that rule 4 has been applied for that Route.
#
# A follower that lists more under "cmrta.understands" in its RobotState keeps these too:
# 8. Permits. Drive to a stop that has "cmrta.needs_permit", but no nearer than "cmrta.standoff",
#    and be "waiting" there. Begin its work only by a Route in which the same ticket has no such
#    flag, and only while rule 3 would let you begin a stop. Every pickup, drop-off, unload and
#    charge needs a permit in this sense. If the stop's pose or standoff changes, drive on.
# 9. Charging. At a charge, dock ("working"). Report only if that fails. Then be "charging" for as
#    long as that ticket is first, also when paused or out of contact. Then undock ("working", with
#    the same ticket) before anything else, but not while paused or out of contact.
# 10. Grants. While this has "cmrta.coordinated", move only as the rules of Grant.msg allow.

# The frame of every pose, and when this was sent.
std_msgs/Header header

string robot

# The number of the plan that this route is part of, as in Allocation.
uint64 plan

# A random number other than zero, drawn when the allocator starts.
uint64 session

# Rises, within a session, with every change to this message.
uint64 revision

bool paused false

# In order. Empty means nothing to do.
RouteStop[] stops

# The tickets of reports that the allocator has recorded. None of them is among `stops`.
uint64[] acknowledged

# Unknown keys are ignored. A robot that has a configured range and reports "cmrta.odometer" is sent
# "cmrta.odometer_limit", the reading at which that range is used up. It stands rather than drive to
# a stop beyond it, and begins no stop while "cmrta.odometer_session" is not its own session.
diagnostic_msgs/KeyValue[] extras
