# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""The tuned engine's merge, which takes over runs of legs from another plan, the donor."""

import cython
import numpy as np

from cmrta_ros.routing.tuned.dice import Dice
from cmrta_ros.routing.tuned.repair import Repair
from cmrta_ros.routing.tuned.terrain import Terrain
from cmrta_ros.routing.tuned.tours import Tours

if not cython.compiled:
    from cmrta_ros.routing.tuned.tours import NOWHERE

LARGEST_REGION = 60
# A run that the donor has elsewhere is held together by legs that both plans share.
SHARED_LEG_CHANCE = 0.25


class Merge:
    """Rebuilds one region where the plans differ as the donor has it. Swapping places in a
    sequence, as the paper's merge does, would tear good tours apart.
    """

    def __init__(self, terrain: Terrain, dice: Dice) -> None:
        self.dice = dice
        self.count = 0
        self.after, self.before = np.full((2, terrain.instance.node_count), NOWHERE, np.int32)
        self.region = np.zeros(LARGEST_REGION, np.int32)
        self.is_in_region = np.zeros(terrain.instance.node_count, np.uint8)

    def listen_to(self, successors: np.ndarray) -> None:
        self.after = successors
        for node in range(len(successors)):
            if successors[node] != NOWHERE:
                self.before[successors[node]] = node

    def differs_at(self, tours: Tours, task: int) -> bool:
        following = self.after[task]
        if tours.route[task] == NOWHERE or following == NOWHERE or following >= tours.task_count:
            return False
        return following != tours.after[task] and following != tours.before[task]

    def inherit(self, tours: Tours, repair: Repair, seed: int) -> None:
        """Copy the donor's runs that fit between the same tasks here. Queue the rest for repair."""
        self._grow_region(tours, seed)
        for index in range(self.count):
            tours.remove(self.region[index])
        for index in range(self.count):
            if not self.is_in_region[self.before[self.region[index]]]:
                self._copy_run(tours, self.region[index])
        for index in range(self.count):
            task = self.region[index]
            self.is_in_region[task] = False
            if tours.route[task] == NOWHERE:
                repair.add(tours, task)

    def _grow_region(self, tours: Tours, seed: int) -> None:
        self.region[0] = seed
        self.is_in_region[seed] = True
        self.count = 1
        index = 0
        while index < self.count:
            task = self.region[index]
            self._reach(tours, task, self.after[task])
            self._reach(tours, task, self.before[task])
            self._reach(tours, task, tours.after[task])
            self._reach(tours, task, tours.before[task])
            index += 1
        tours.work += 4 * self.count

    def _reach(self, tours: Tours, task: int, other: int) -> None:
        if self.count == LARGEST_REGION or other >= tours.task_count or self.is_in_region[other]:
            return
        if tours.route[other] == NOWHERE or self.after[other] == NOWHERE:
            return
        is_ours = other == tours.after[task] or other == tours.before[task]
        is_donors = other == self.after[task] or other == self.before[task]
        if is_ours != is_donors or self.dice.uniform() < SHARED_LEG_CHANCE:
            self.is_in_region[other] = True
            self.region[self.count] = other
            self.count += 1

    def _copy_run(self, tours: Tours, first: int) -> None:
        entry, way_out = self.before[first], first
        while self.is_in_region[way_out]:
            way_out = self.after[way_out]
        if tours.route[entry] == NOWHERE:
            return
        is_forward = tours.after[entry] == way_out
        if not is_forward and (entry >= tours.task_count or tours.before[entry] != way_out):
            return
        place = entry if is_forward else way_out
        task = first
        while task != way_out:
            if tours.admits(tours.route[place], task):
                tours.insert(task, place)
                place = task if is_forward else place
            task = self.after[task]
