# Jobs to add, or to update by id. A job that is left out is not affected.

# The frame of every pose. Empty means the allocator's `frame_id`.
std_msgs/Header header

Job[] jobs
