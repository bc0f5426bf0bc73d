"""Benchmarks of coordinated traffic. docs/benchmarks/traffic.md has their methods and figures."""
