"""Between ROS messages and the values of `model` and `protocol`, with one module for each subject.

`x_to_message` never fails. `x_from_message` raises InputError, naming the field, for a message
that cannot be used. Frames are checked by the subscriber, which knows the frame that it wants.
"""
