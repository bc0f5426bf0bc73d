"""The report of a shift as text, CSV and JSON, for the command and the allocator."""
