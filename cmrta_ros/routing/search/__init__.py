"""The default engine: the swarm, with annealing for its route improvement."""
