# A place that robots share. Only `id`, `kind`, and `pose` or `place`, are needed.

string id

# A robot gains range there.
string CHARGER="charger"
# A robot leaves there the loads that have no drop-off.
string UNLOAD="unload"
string kind

# As in Job.
geometry_msgs/Pose pose
bool use_heading false
string place

# Seconds of work at each visit, such as docking. Charging comes on top.
float64 service_time 0.0

# How many robots it serves at a time.
uint32 slots 1

# Room for later versions. A goal with a key that this version does not know is refused.
diagnostic_msgs/KeyValue[] extras
