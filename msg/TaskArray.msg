# Tasks to add, or to update by id. A task that is left out is not affected.

# The frame of every pose. Empty means the allocator's `frame_id`.
std_msgs/Header header

Task[] tasks
