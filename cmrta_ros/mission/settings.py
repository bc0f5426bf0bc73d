"""What an operator can tune. Each field carries its description and its range."""

from dataclasses import dataclass, field
from typing import Any

from cmrta_ros.common.settings import check_ranges, setting
from cmrta_ros.model import DEFAULT_BALANCE, InputError
from cmrta_ros.routing import PaperSettings
from cmrta_ros.routing.options import DEFAULT_FRONT_SIZE, ENGINES

_DAY = 86_400.0


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings of a mission. All of them can change while it runs."""

    balance: float = setting(DEFAULT_BALANCE, "0 is least travel, 1 the earliest finish", 0, 1)
    return_to_start: bool = setting(True, "end each route at the robot's home")
    use_all_robots: bool = setting(False, "give work to as many robots as possible")
    speed: float = setting(1.0, "metres per second of a robot that states none", 0.001, 1000)
    stop_time: float = setting(0.0, "seconds lost to braking and turning at each task", 0, 3600)

    time_limit: float = setting(1.0, "seconds of search for a plan made afresh", 0.001, 3600)
    replan_time_limit: float = setting(
        0.08, "seconds of search, for each 200 tasks, when a plan is adapted", 0.001, 3600
    )
    iterations: int = setting(0, "search this many iterations instead; 0 goes by time", 0, 10**9)
    seed: int = setting(0, "seed of the search", 0, 2**31 - 1)
    engine: str = setting("tuned", "'tuned', or 'paper' for the published method")
    threads: int = setting(0, "threads of the search; 0 leaves it to the solver", 0, 256)
    front_size: int = setting(DEFAULT_FRONT_SIZE, "most plans on the front", 1, 1000)
    particles: int = setting(0, "size of the swarm; 0 leaves it to the engine", 0, 10_000)
    paper: PaperSettings = field(default_factory=PaperSettings)

    switch_margin: float = setting(0.02, "share of the cost that changing routes must save", 0, 1)
    settle_time: float = setting(
        0.1, "seconds without a change that end a burst of messages", 0, 60
    )
    max_plan_delay: float = setting(
        2.0, "most seconds that further changes can put off a plan", 0, 3600
    )
    review_period: float = setting(
        10.0, "seconds between searches for a better plan while robots work; 0 is never", 0, _DAY
    )
    startup_wait: float = setting(
        2.0, "seconds that the first plan waits for listed robots without a pose", 0, 3600
    )
    max_overtakes: int = setting(
        20, "newer tasks that may be done ahead of a task before its turn is fixed", 1, 10**6
    )
    backlog_size: int = setting(
        4,
        "waiting jobs for each robot from which a stream is planned for throughput; 0 is never",
        0,
        10**6,
    )
    lookahead: float = setting(
        120.0, "seconds before it must set off that a task with a window is planned", 0, _DAY
    )

    battery_reserve: float = setting(
        0.1, "share of a full battery that is never planned, unless a robot states one", 0, 0.9
    )
    top_up_level: float = setting(
        0.8, "share of a full battery under which an idle robot charges; 0 is never", 0, 1
    )
    charge_timeout: float = setting(
        60.0, "seconds without a gain after which a charger has failed", 1, _DAY
    )
    station_retry_delay: float = setting(
        600.0, "seconds for which a station that has failed is avoided", 0, _DAY
    )

    traffic: bool = setting(False, "coordinate the robots' paths on the map")
    closure_time: float = setting(
        60.0, "seconds for which a way is closed where a robot has met an obstacle", 1, _DAY
    )

    robot_timeout: float = setting(
        10.0, "seconds of silence after which a robot is lost", 0.1, _DAY
    )
    arrival_radius: float = setting(
        0.5, "metres within which a robot without a follower has done a target", 0.001, 1000
    )
    max_attempts: int = setting(3, "failed attempts after which a task fails", 1, 1000)
    retry_delay: float = setting(
        5.0, "seconds before a task goes back to a robot that failed or declined it", 0, _DAY
    )
    history_size: int = setting(200, "closed tasks that task_status shows", 0, 100_000)
    stored_events: int = setting(100_000, "latest events that the state file keeps", 0, 10**7)

    def __post_init__(self) -> None:
        check_ranges(self)
        if self.engine not in ENGINES:
            raise InputError(f"engine must be 'tuned' or 'paper', not {self.engine!r}")

    def search_options(self) -> dict[str, Any]:
        """Return the arguments of `solve`, other than its limit."""
        return {
            "balance": self.balance,
            "seed": self.seed,
            "engine": self.engine,
            "threads": self.threads or None,
            "front_size": self.front_size,
            "particles": self.particles or None,
            "paper": self.paper if self.engine == "paper" else None,
        }
