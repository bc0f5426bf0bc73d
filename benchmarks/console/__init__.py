"""The console with 50 robots and 2,000 tasks."""
