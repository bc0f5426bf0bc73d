# When one robot is where. RouteSummary has the route's cost and distance.

string robot

Visit[] visits

# When it is done and at its end, on the allocator's clock.
builtin_interfaces/Time finish

# Seconds in which it waits for a window or a slot, and in which it charges.
float64 waiting
float64 charging

# Seconds: the sum of its visits' lateness.
float64 lateness

# Room for later versions. Unknown keys are ignored.
diagnostic_msgs/KeyValue[] extras
