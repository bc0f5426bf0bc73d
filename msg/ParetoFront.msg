# The plans that trade the fleet's total against its longest route.

std_msgs/Header header

# By rising total and falling longest route.
Allocation[] allocations

# The index of the plan that was picked, and the balance it was picked with.
uint32 selected
float64 balance

# Seconds: costs that no plan which serves as much can go under. Zero where none is known.
float64 total_bound
float64 longest_bound

# How long distances and search took.
float64 seconds

# What the person who asked for the plan should be told.
string[] warnings

# Room for later versions.
diagnostic_msgs/KeyValue[] extras
