# One straight edge of the site's lanes.

geometry_msgs/Point start
geometry_msgs/Point end

# True: it leads only from `start` to `end`.
bool one_way

# Room for later versions. Unknown keys are ignored.
diagnostic_msgs/KeyValue[] extras
