# A robot's planned stay at one stop. Times are on the allocator's clock.

string TASK="task"
string PICKUP="pickup"
string DROPOFF="dropoff"
string UNLOAD="unload"
string CHARGE="charge"
# Later versions may add kinds.
string kind

# Of the task or the station.
string id

geometry_msgs/Point position

# When the robot gets there, begins after any waiting, and has finished its work and charging.
builtin_interfaces/Time arrival
builtin_interfaces/Time start
builtin_interfaces/Time departure

# At departure: the load on board, and the metres that it can still drive. Infinite: no limit.
float64 load
float64 range

# The seconds by which it finishes the task after its deadline.
float64 lateness

# Room for later versions. Unknown keys are ignored.
diagnostic_msgs/KeyValue[] extras
