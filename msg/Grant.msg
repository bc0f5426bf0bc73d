# The stretch of path that one robot may drive while traffic is coordinated. It is that robot's own
# until its GrantProgress frees it. Each Grant is complete and replaces the one before. It is
# latched, and sent again while the robot's GrantProgress shows an older revision.
#
# A follower that lists "grant" under "cmrta.understands" in its RobotState keeps these rules as
# well as those of Route.msg. Lost, late and repeated messages, and restarts, then cost only time.
# 1. You are coordinated while your latest Route has "cmrta.coordinated", or your latest Grant is of
#    the allocator's present session and came after that Route. Then move only along your Grant,
#    and always do so: to a stop, while you wait for a permit (whatever its standoff), while your
#    stop is held, and when idle, which is how you are moved out of the way. Be "driving" then, and
#    undock first if you must. Stand while paused, at work, charging or with a fault. Once you cease
#    to be coordinated your stretch is void: if you become so again, be "strayed" until a recall.
# 2. Order. Take a Grant only if `follower_session` is yours, `session` is the allocator's present
#    one, and `revision` is higher than your last of that session.
# 3. Recall. A Grant without points and with a new session or epoch takes back all that you had.
#    Stop. Report that session and epoch, with `passed` 0, only once you stand. A Grant with points
#    counts only in the epoch that you have reported. Point 0 is a pose that you sent as you stood.
# 4. Report as `passed` the last point that you have reached, and the last of the Grant when you are
#    within your tolerance of it, which must be less than your margin. Never run ahead of the
#    robot: a path may double back, so the nearest point need not be the next.
# 5. You have arrived at your stop when you are at the last point and `goal` is the stop's position,
#    wherever that point is. Then turn to the stop's heading, if it has one. A Grant never leads
#    past a stop that is not done. Waiting for a Grant never times out and never fails a stop.
# 6. If you are further than your margin from the rest of your stretch, stop, and be "strayed" until
#    the next recall. That does not hold while you work, are docked or undock.
# 7. If you make no progress, find out whether your base works, by turning on the spot only. If it
#    does, try once more. After that, within 1 m of a granted goal your stop has failed. Anywhere
#    else, face the obstacle and be "obstructed" until the next recall.
# 8. While coordinated, send a GrantProgress with every RobotState, and at once when anything in it
#    but the pose changes.
# 9. Brake for the Intents of the robots in `uncoordinated`, and ignore all others. Go on sending
#    your own, as a robot that gives way to nobody.

# The frame of the points, and when this was sent.
std_msgs/Header header

string robot

# As in Route.
uint64 session

# The `session` of the follower that it is for, as in its RobotState.
uint64 follower_session

# Rises, within a session, with every change to this message. It is not Route's revision.
uint64 revision

# Rises with each recall. Within an epoch, points are numbered from 0, and are only ever added.
uint64 epoch

# The number of the first of `points`. It is never beyond the robot's `passed`.
uint64 first

# The robot drives straight from each to the next. A step may be very short. The longest grows with
# the allocator's `robot_radius`, and is under 0.6 m by default.
geometry_msgs/Point[] points

# With one: the position of the stop at which the robot has arrived once it is at the last point.
geometry_msgs/Point[<=1] goal

# The robots that keep to no grants.
string[] uncoordinated

# Room for later versions. Unknown keys are ignored.
diagnostic_msgs/KeyValue[] extras
