"""The console node: the allocator's public topics and services, for `cmrta_ros.console`."""
