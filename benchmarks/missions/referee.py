"""Holds a simulated mission to its promises, by what was sent and what the robots really did."""

from collections import Counter, defaultdict

from benchmarks.missions.world import World
from cmrta_ros.mission.member import Presence
from cmrta_ros.mission.protocol import Orders
from cmrta_ros.mission.record import State, round_of


class BrokenPromiseError(Exception):
    pass


def require(condition: object, promise: str) -> None:
    if not condition:
        raise BrokenPromiseError(promise)


class Referee:
    """Call `look` after each step, and `conclude` at the end.

    Attributes:
        cut_off: Robots that were ever dead, restarted, or out of touch for the whole timeout.
        forgetful: Those of them that may have lost a report for good.
    """

    def __init__(self, world: World) -> None:
        self.cut_off: set[str] = set()
        self.forgetful: set[str] = set()
        self.accepted: set[str] = set()
        self._world = world
        self._routes: dict[str, Orders] = {}
        self._recorded_done: set[tuple[str, int]] = set()
        self._version: object = None
        world.on_orders = self._look_at_orders

    def look(self) -> None:
        mission = self._world.mission
        if not self._world.is_up:
            self._routes = {}
            return
        now, timeout = mission.context.now, mission.context.settings.robot_timeout
        for name, member in mission.fleet.members.items():
            if member.presence is Presence.LOST or now.surely_after(member.in_touch_at, timeout):
                self.cut_off.add(name)
        self._look_at_the_tasks()
        tasks = [stop.task for orders in self._routes.values() for stop in orders.stops if stop.job]
        require(len(tasks) == len(set(tasks)), f"a task is in two routes: {sorted(tasks)}")

    def conclude(self) -> Counter[str]:
        """Return how the tasks ended."""
        doers: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        for robot in self._world.robots.values():
            for task, ticket, _ in robot.done:
                doers[task][round_of(ticket)].append(robot.name)
        counts: Counter[str] = Counter()
        for task in self.accepted:
            record = self._world.mission.board.find(task)
            if record is None or not record.closed_as:
                raise BrokenPromiseError(f"{task} was lost")
            counts[record.state.value] += 1
            require(record.state is State.DONE or record.reason, f"{task} ended without a reason")
            is_true = record.state is not State.DONE or record.round in doers[task]
            require(is_true, f"{task} is recorded done, but nobody did it")
            counts["done twice"] += self._duplicates(task, doers[task], record.duplicates)
        return counts

    def _look_at_the_tasks(self) -> None:
        board = self._world.mission.board
        if self._version == (version := (board, board.version)):
            return
        self._version = version
        for task in self.accepted:
            require(board.find(task), f"{task} was accepted and is gone")
        for record in [*board.open.values(), *board.history.values()]:
            self.accepted.add(record.id)
            if record.state is State.DONE:
                self._recorded_done.add((record.id, record.round))

    def _look_at_orders(self, orders: Orders) -> None:
        self._look_at_the_tasks()
        self._routes[orders.robot] = orders
        for stop in orders.stops:
            is_done = (stop.task, round_of(stop.ticket)) in self._recorded_done
            require(not is_done, f"{stop.task} was sent again after it was recorded done")

    def _duplicates(self, task: str, rounds: dict[int, list[str]], reported: int) -> int:
        twice = [robots for robots in rounds.values() if len(robots) > 1]
        for robots in twice:
            require(self.cut_off & set(robots), f"{robots} both did {task}, and none was cut off")
        extra = sum(len(robots) - 1 for robots in twice)
        heard = sum(len(robots) - 1 for robots in twice if not self.forgetful & set(robots))
        require(heard <= reported <= extra, f"{task} has {extra} duplicates, {reported} reported")
        return extra
