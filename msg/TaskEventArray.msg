# Changes of tasks, oldest first. Each is sent once. Those that happen together share a message.

std_msgs/Header header

# As in Route. Another number means that the allocator restarted, and counts events from 1 again.
uint64 session

TaskEvent[] events
