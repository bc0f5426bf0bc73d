"""Building the parts of a mission, each with those that it uses."""

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.assignments import Assignments, Dispatcher, Handovers, Revisions
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.execution import ExecutionMonitor
from cmrta_ros.mission.fleet import Fleet
from cmrta_ros.mission.history import HistoryRecorder
from cmrta_ros.mission.holds import Holds
from cmrta_ros.mission.intake import TaskIntake
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.replanning import PlanCommitter, Replanner, RequestBuilder, SnapshotBuilder
from cmrta_ros.mission.robot_views import RobotViews
from cmrta_ros.mission.stations import Stations
from cmrta_ros.mission.storage import Checkpointer, MissionRow, StateFile, restore_robots
from cmrta_ros.mission.tasks import PlainTargets, TaskRegistry
from cmrta_ros.mission.traffic import MapPreparer, TrafficControl
from cmrta_ros.mission.zones import SiteZones


class MissionParts:
    """The parts that `Mission` calls, restored from `state_file`, whose own row is `stored`.

    Raises:
        InputError: The state file cannot be used.
    """

    def __init__(
        self, context: Context, state_file: StateFile, stored: MissionRow, prepare: MapPreparer
    ) -> None:
        alerts = self.alerts = Alerts()
        zones = self.zones = SiteZones(alerts, stored.zones)
        policy = self.policy = ReplanPolicy(context)
        tasks = self.tasks = TaskRegistry(
            context,
            alerts,
            counters=stored.counters,
            stored=state_file.open_tasks() + state_file.closed_tasks(context.settings.history_size),
            archive=state_file,
        )
        targets = self.targets = PlainTargets(tasks, state_file.targets())
        fleet = self.fleet = Fleet(context, alerts, policy)
        revisions = self.revisions = Revisions(context)
        handovers = Handovers(context, tasks, revisions)
        assignments = self.assignments = Assignments(
            tasks, fleet, revisions, handovers, plan_number=stored.plan_number
        )
        dispatcher = self.dispatcher = Dispatcher(context, fleet, assignments, revisions, handovers)
        self.intake = TaskIntake(context, alerts, policy, tasks, targets, assignments)
        stations = self.stations = Stations(context, alerts, policy, fleet, assignments, revisions)
        self.holds = Holds(context, alerts, policy, fleet, assignments, revisions, stations)
        monitor = self.monitor = ExecutionMonitor(
            context,
            alerts,
            policy,
            tasks,
            fleet,
            assignments,
            revisions,
            handovers,
            dispatcher,
            stations,
        )
        traffic = self.traffic = TrafficControl(
            context, alerts, policy, fleet, assignments, revisions, dispatcher, monitor, prepare
        )
        activity = monitor.activity
        snapshots = SnapshotBuilder(context, tasks, assignments, stations, activity, monitor.pace)
        builder = RequestBuilder(
            context, tasks, fleet, assignments, stations, activity, snapshots, traffic
        )
        committer = PlanCommitter(alerts, policy, tasks, fleet, assignments, activity, snapshots)
        self.robot_views = RobotViews(
            context, tasks, assignments, revisions, stations, monitor, snapshots, traffic
        )
        self.replanner = Replanner(
            context, alerts, policy, tasks, fleet, assignments, traffic, builder, committer
        )
        history = self.history = HistoryRecorder(
            context, tasks, fleet, assignments, activity, *state_file.totals()
        )
        self.checkpointer = Checkpointer(
            context, alerts, state_file, tasks, fleet, assignments, history, zones
        )
        restore_robots(state_file, monitor.register, tasks, fleet, assignments, handovers)
