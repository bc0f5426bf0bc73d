# One change of a task. Times are on the allocator's clock, and zero means none.

# Starts at 1 in each session and rises by one, so a gap shows that events were missed.
uint64 sequence

# When it changed.
builtin_interfaces/Time stamp

# The task after the change.
TaskStatus task

# It is still to be done, or will be again. False: this is its end, unless it is asked for anew.
bool open

# The `revision` with which it was asked for.
uint32 revision

# Identifies one time that the task is to be done. A task that repeats has a new one each time.
uint64 occurrence

# When this occurrence became due, and by when it should be finished.
builtin_interfaces/Time release
builtin_interfaces/Time deadline

# It is open, and its deadline has passed.
bool overdue

# The robot that has a delivery's load on board, or is picking it up. Empty: none.
string carrier

# The pickup has been reported.
bool on_board

# What came of the latest work in this occurrence, as in TaskReport. Empty: there was none yet.
string outcome

# The `reason` and `extras` that the work returned, such as "max 71 C".
string result
diagnostic_msgs/KeyValue[] result_extras

# Room for later versions. Unknown keys are ignored.
diagnostic_msgs/KeyValue[] extras
