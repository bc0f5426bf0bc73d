"""The allocator node, which runs a mission: `python -m cmrta_ros.nodes.allocator`."""
