# Who uses one station.

Station station

# The robots that have its slots.
string[] occupants

# The robots that wait for a slot, the next one first.
string[] queue

# Why it is avoided, in words for the operator. Empty: it is in use.
string fault

# Room for later versions. Unknown keys are ignored.
diagnostic_msgs/KeyValue[] extras
