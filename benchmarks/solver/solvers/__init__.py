"""Each solver, set up to answer a run of the benchmark."""
