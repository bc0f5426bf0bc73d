"""The follower node, which runs on each robot: `python -m cmrta_ros.nodes.follower`."""
