# Floor that traffic is led round for now: all within `radius` metres of any of `points`.

geometry_msgs/Point[] points
float64 radius

# What is there, in words for the operator.
string cause

# Room for later versions. Unknown keys are ignored.
diagnostic_msgs/KeyValue[] extras
