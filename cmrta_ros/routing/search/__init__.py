"""The tuned engine: the swarm's particles and their stages, over any kernel."""
