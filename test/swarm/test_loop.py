import numpy as np

from cmrta_ros.swarm import FrontRules, Solution, Swarm


class Scripted:
    """A space whose particles meet given costs. Each round is a list of trajectories."""

    def __init__(self, *rounds):
        self.rounds = [
            [[Solution(None, c) for c in trajectory] for trajectory in each] for each in rounds
        ]
        self.calls = []

    def initialise(self, rng):
        return self.rounds[0]

    def move(self, positions, leader, guides, progress, rng):
        self.calls.append((costs_of(positions), leader.costs, costs_of(guides), progress))
        return self.rounds[min(len(self.calls), len(self.rounds) - 1)]


def costs_of(front):
    return [solution.costs for solution in front]


def swarm_on(space, size=9):
    return Swarm(space, FrontRules(size), np.random.default_rng(0))


def test_a_trajectory_joins_the_private_front_and_its_end_is_the_position():
    swarm = swarm_on(Scripted([[(5, 5)], [(1, 9)]], [[(4, 6), (7, 7)], [(0, 8)]]))
    swarm.iterate(0)
    assert costs_of(swarm.positions) == [(7, 7), (0, 8)]
    assert [costs_of(front) for front in swarm.private_fronts] == [[(4, 6), (5, 5)], [(0, 8)]]
    assert costs_of(swarm.global_front) == [(0, 8), (4, 6), (5, 5)]


def test_one_leader_comes_from_the_global_front_and_each_guide_from_its_private_front():
    space = Scripted([[(1, 3), (3, 1), (9, 9)], [(4, 4)]])
    swarm = swarm_on(space)
    for step in range(50):
        swarm.iterate(step / 50)
    positions, leaders, guides, progress = zip(*space.calls, strict=True)
    assert all(each == [(9, 9), (4, 4)] for each in positions)
    assert set(leaders) == {(1, 3), (3, 1)}
    assert set(map(tuple, guides)) == {((1, 3), (4, 4)), ((3, 1), (4, 4))}
    assert list(progress) == [step / 50 for step in range(50)]


def test_the_elite_set_keeps_what_thinning_drops():
    swarm = swarm_on(Scripted([[(1, 9)]], [[(5, 5)]], [[(9, 1)]]), size=1)
    swarm.iterate(0)
    swarm.iterate(0)
    assert costs_of(swarm.global_front) == [(9, 1)]
    assert costs_of(swarm.elite) == [(1, 9), (5, 5), (9, 1)]
    assert len(swarm.result()) == 1


def test_the_elite_set_drops_what_a_later_solution_dominates():
    swarm = swarm_on(Scripted([[(1, 9), (5, 5)]], [[(4, 4)]]))
    swarm.iterate(0)
    assert costs_of(swarm.elite) == costs_of(swarm.result()) == [(1, 9), (4, 4)]
