# The times of one Allocation.

# Seconds: the sum of the routes' lateness.
float64 lateness

# In the order of the Allocation's routes.
RouteSchedule[] routes

# Room for later versions. Unknown keys are ignored.
diagnostic_msgs/KeyValue[] extras
