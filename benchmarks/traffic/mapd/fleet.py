"""`solve` and the traffic planner, joined to run a warehouse in whole steps."""

import math
from dataclasses import dataclass, field

import numpy as np

from benchmarks.traffic.mapd.referee import Record, Service
from benchmarks.traffic.mapd.warehouse import Cell, Warehouse
from cmrta_ros import Allocation, DistanceTable, Dropoff, Problem, Robot, Task, solve
from cmrta_ros.maps.roadmap import Roadmap
from cmrta_ros.traffic import Goal, TrafficPlanner, Vehicle, estimates
from cmrta_ros.traffic.repair import repair
from cmrta_ros.traffic.review import review

# With this radius and edges of 1, two visits conflict only if they are to the same cell.
VEHICLE = Vehicle(radius=0.3)
ITERATIONS = 1
# The tasks of each route that the traffic planner is told of, and for how many steps it plans.
TASKS_AHEAD = 2
HORIZON = 30.0
REVIEWS_PER_STEP = 3
# Routes are planned again after one step for each so many tasks that wait, if any are new.
TASKS_PER_STEP_OF_PAUSE = 15
# And after these further steps even if none are, since traffic has changed the times.
REFRESH_STEPS = 10
LAST_STEP = 5_000


@dataclass
class _Robot:
    """Its `route` has the numbers of its tasks. It carries the first if that was `picked_up`."""

    name: str
    cell: Cell
    route: list[int] = field(default_factory=list)
    picked_up: int | None = None


def grid_roadmap(cells: list[Cell]) -> Roadmap:
    numbers = {cell: number for number, cell in enumerate(cells)}
    edges = [
        (number, numbers[neighbour])
        for (x, y), number in numbers.items()
        for neighbour in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1))
        if neighbour in numbers
    ]
    tails, heads = np.array(edges, dtype=np.intc).T
    return Roadmap(np.array(cells, dtype=float), tails, heads, np.ones(len(edges)), max_edge=1.0)


class Fleet:
    """The robots of one warehouse. A task is known only from its release step."""

    def __init__(self, warehouse: Warehouse) -> None:
        self._deliveries = warehouse.deliveries
        self._robots = [_Robot(str(n), cell) for n, cell in enumerate(warehouse.starts)]
        roadmap = grid_roadmap(warehouse.cells)
        self._numbers = {cell: number for number, cell in enumerate(warehouse.cells)}
        self._distances = np.array([roadmap.ways_to(cell).costs for cell in warehouse.cells])
        self._metric = DistanceTable(warehouse.cells, self._distances)
        parking = np.array([self._numbers[cell] for cell in warehouse.starts], dtype=np.intc)
        self._planner = TrafficPlanner(roadmap, headway=0.0, horizon=HORIZON, parking=parking)
        for robot in self._robots:
            point = np.array([robot.cell], dtype=float)
            self._planner.place(robot.name, VEHICLE, point, 0.0, is_movable=True)
        self._waiting: dict[int, Task] = {}
        self._services: dict[int, Service] = {}
        self._plan: Allocation | None = None
        self._planned_at, self._has_new_tasks = -math.inf, False

    def run(self) -> Record:
        """Go on until all is delivered, or to `LAST_STEP`."""
        positions = []
        for step in range(LAST_STEP):
            positions.append([robot.cell for robot in self._robots])
            self._planner.retime(step)
            self._release(step)
            self._work(step)
            if len(self._services) == len(self._deliveries):
                break
            if self._is_plan_due(step):
                self._allocate(step)
                self._work(step)
            self._move()
        return Record(positions, self._services)

    def _release(self, step: int) -> None:
        for number, (release, pickup, dropoff) in enumerate(self._deliveries):
            if release == step:
                task = Task(str(number), *pickup, load=1, dropoff=Dropoff(*dropoff))
                self._waiting[number], self._has_new_tasks = task, True

    def _work(self, step: int) -> None:
        """Pick up and deliver what the robots stand at, and tell the planner their next goals."""
        for number, robot in enumerate(self._robots):
            while (stops := self._stops(robot)) and stops[0][1] == robot.cell:
                if robot.picked_up is None:
                    robot.picked_up = step
                    del self._waiting[robot.route[0]]
                else:
                    self._services[robot.route.pop(0)] = Service(number, robot.picked_up, step)
                    robot.picked_up = None
            goals, before = [], self._numbers[robot.cell]
            for ticket, cell in stops:
                metres = float(self._distances[before, before := self._numbers[cell]])
                goals.append(Goal(ticket, cell, metres=metres))
            known = self._planner.agents[robot.name].goals
            if [goal.ticket for goal in goals] != [goal.ticket for goal in known]:
                self._planner.set_goals(robot.name, goals)

    def _stops(self, robot: _Robot) -> list[tuple[int, Cell]]:
        """Return a ticket and a cell for each of a robot's next stops."""
        stops = [
            (2 * task + end, cell)
            for task in robot.route[:TASKS_AHEAD]
            for end, cell in enumerate(self._deliveries[task][1:])
        ]
        return stops if robot.picked_up is None else stops[1:]

    def _is_plan_due(self, step: int) -> bool:
        pause = len(self._waiting) / TASKS_PER_STEP_OF_PAUSE
        pause += 0 if self._has_new_tasks else REFRESH_STEPS
        return bool(self._waiting) and step - self._planned_at >= pause

    def _allocate(self, step: int) -> None:
        """Share out all tasks that are not picked up, for the least sum of delivery times."""
        robots = [self._when_free(robot, step) for robot in self._robots]
        problem = Problem(robots, list(self._waiting.values()), metric=self._metric, flow_weight=1)
        front = solve(problem, iterations=ITERATIONS, seed=step, threads=1, warm_start=self._plan)
        self._plan, self._planned_at, self._has_new_tasks = front.pick(), step, False
        for robot, route in zip(self._robots, self._plan.routes, strict=True):
            robot.route[int(robot.picked_up is not None) :] = map(int, route.tasks)

    def _when_free(self, robot: _Robot, step: int) -> Robot:
        cell, busy_for = robot.cell, 0.0
        if robot.picked_up is not None:
            path, agent = self._planner.schedule.paths[robot.name], self._planner.agents[robot.name]
            cell = self._deliveries[robot.route[0]].dropoff
            busy_for = estimates.arrivals(path, agent.goals, VEHICLE)[0] - step
        return Robot(robot.name, *cell, end="open", capacity=1, busy_for=busy_for)

    def _move(self) -> None:
        """Mend the paths, and move each robot that is granted its next cell."""
        planner = self._planner
        planner.retime()
        repair(planner)
        for _ in range(REVIEWS_PER_STEP):
            planner.retime()
            if not review(planner):
                break
        # All are granted before any moves, so a cell that is being left is still held.
        for name, path in list(planner.schedule.paths.items()):
            planner.schedule.extend_grant(name, math.inf, min(2, len(path.visits)))
        for robot in self._robots:
            if (path := planner.schedule.paths[robot.name]).held > 1:
                x, y = path.point(1)
                robot.cell = round(x), round(y)
                planner.advance(robot.name, 1)
