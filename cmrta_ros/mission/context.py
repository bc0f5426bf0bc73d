"""What the parts of a mission share."""

from dataclasses import dataclass, field

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.moment import Moment, Timeline
from cmrta_ros.mission.saved import Ledger
from cmrta_ros.mission.schedule import Schedule
from cmrta_ros.mission.settings import Settings
from cmrta_ros.mission.store import Store
from cmrta_ros.model import Metric, StraightLines


@dataclass
class Context:
    settings: Settings
    session: int
    store: Store
    ledger: Ledger
    timeline: Timeline
    alerts: Alerts
    metric: Metric = field(default_factory=StraightLines)
    schedule: Schedule = field(default_factory=Schedule)

    @property
    def now(self) -> Moment:
        return self.timeline.now

    def replan(self, *, afresh: bool = False) -> None:
        self.schedule.note_news(self.now, afresh=afresh)
