# Where one task stands.

# Accepted, and waiting for a plan, another attempt, or the next occurrence after one that failed.
string PENDING="pending"
# In a robot's route.
string ASSIGNED="assigned"
# Its robot is driving to it or working at it.
string ACTIVE="active"
# A task that repeats becomes pending again after its `repeat_after`.
string DONE="done"
string FAILED="failed"
string CANCELLED="cancelled"
# Open, but no robot can take it now. Every new plan tries again.
string UNASSIGNED="unassigned"

string id
string state

# Why it is in this state, in words for the operator. Empty when there is nothing to add.
string reason

# The robot that has it, or that had it last if it is closed.
string robot

geometry_msgs/Point position

# Failed attempts in this occurrence.
uint32 failures

# How often it was done: more than once when it repeats or was asked for again.
uint32 times_done

# How often a second robot, unheard at the time, turned out to have done it as well.
uint32 duplicates

# Room for later versions.
diagnostic_msgs/KeyValue[] extras
