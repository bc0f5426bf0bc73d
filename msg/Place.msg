# A pose that has a name.

string name

# As in Task.
geometry_msgs/Pose pose
bool use_heading false

# Room for later versions. A goal with a key that this version does not know is refused.
diagnostic_msgs/KeyValue[] extras
