# Every open task, then the latest closed ones, oldest first.

std_msgs/Header header

TaskStatus[] tasks

# How many tasks are open: pending, assigned, active, unassigned, or done and due to repeat.
uint32 open

# Counts over the whole mission, tasks that have left the history included.
uint64 done
uint64 failed
uint64 cancelled

bool paused false

# Room for later versions.
diagnostic_msgs/KeyValue[] extras
