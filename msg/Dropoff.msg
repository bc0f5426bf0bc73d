# The second stop of a delivery. Only `pose` or `place` is needed. The fields are as in Job.

geometry_msgs/Pose pose
bool use_heading false
string place

float64 service_time 0.0

builtin_interfaces/Time earliest
builtin_interfaces/Time latest

# Room for later versions. A job with a key here that this version does not know is refused.
diagnostic_msgs/KeyValue[] extras
