"""The fields of tasks that a schedule reads, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray, Task


@dataclass(eq=False)
class TaskArrays:
    """Some tasks in order, with one entry for each in every array.

    Attributes:
        earliest: The second before which work there cannot begin. `Task` has no such field, so
            `from_tasks` gives 0.
    """

    ids: NDArray[np.object_]
    x: FloatArray
    y: FloatArray
    service_times: FloatArray
    loads: FloatArray
    earliest: FloatArray

    @classmethod
    def from_tasks(cls, tasks: Sequence[Task]) -> "TaskArrays":
        return cls(
            ids=np.array([task.id for task in tasks], dtype=np.object_),
            x=np.array([task.x for task in tasks], dtype=np.float64),
            y=np.array([task.y for task in tasks], dtype=np.float64),
            service_times=np.array([task.service_time for task in tasks], dtype=np.float64),
            loads=np.array([task.load for task in tasks], dtype=np.float64),
            earliest=np.zeros(len(tasks)),
        )

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, numbers: Sequence[int]) -> "TaskArrays":
        """Return the numbered tasks, in that order."""
        indices = np.array(numbers, dtype=np.intp)
        return TaskArrays(*[array[indices] for array in self._arrays()])

    def followed_by(self, later: "TaskArrays") -> "TaskArrays":
        """Return these tasks, and then the `later` ones."""
        return TaskArrays(*map(np.concatenate, zip(self._arrays(), later._arrays(), strict=True)))

    def _arrays(self) -> list[NDArray[Any]]:
        return list(vars(self).values())
