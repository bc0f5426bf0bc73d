# Where robots may drive and stand, besides what the map says. Latched, and sent when it changes.

# The frame of every point.
std_msgs/Header header

# As in Route.
uint64 session

# Those of `problem_file` and `set_zones`.
Zone[] zones

Lane[] lanes

# True: robots keep to the lanes. False: they prefer them.
bool lanes_only

# The rest is empty unless traffic is coordinated.

# Where an idle robot can stand in nobody's way.
geometry_msgs/Point[] parking_places

Closure[] closures

# Room for later versions. Unknown keys are ignored.
diagnostic_msgs/KeyValue[] extras
