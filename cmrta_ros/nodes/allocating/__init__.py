"""The parts of the allocator node."""
