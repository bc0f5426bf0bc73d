"""The rows of the history: its events, and the totals of the mission and of each robot."""

import json
import math

from cmrta_ros.mission.history import (
    ACTIVITIES,
    HistoryEvent,
    MissionTotals,
    Period,
    RobotTotals,
    TaskEvent,
    TaskTotals,
)
from cmrta_ros.mission.storage.format.fields import Fields, check_all_read
from cmrta_ros.mission.tasks import TaskState
from cmrta_ros.protocol import OdometerReading


def encode_event(event: HistoryEvent) -> str:
    if isinstance(event, Period):
        return json.dumps(
            {
                "robot": event.robot,
                "activity": event.activity,
                "start": event.start,
                "end": event.end,
                "distance": event.distance,
            }
        )
    fields: Fields = {
        "time": event.time,
        "task": event.task_id,
        "occurrence": event.occurrence,
        "state": event.state.value,
        "released_at": event.released_at,
    }
    # These rows are most of the file, and most of them have few of these.
    optional = {
        "robot": event.robot,
        "reason": event.reason,
        "result": event.result,
        "result_extras": event.result_extras,
        "on_board": event.is_on_board,
        "completion": event.is_completion,
    }
    fields |= {key: value for key, value in optional.items() if value}
    if event.has_deadline:
        fields["deadline"] = event.deadline
    return json.dumps(fields)


def decode_event(text: str) -> HistoryEvent:
    fields = json.loads(text)
    event = _period_from(fields) if "activity" in fields else _task_event_from(fields)
    check_all_read(fields)
    return event


def encode_mission_totals(totals: MissionTotals) -> str:
    fields = {"time": totals.time, "seconds": totals.seconds, "events": totals.events}
    return json.dumps(fields | _task_totals_fields(totals.tasks))


def decode_mission_totals(text: str) -> MissionTotals:
    fields = json.loads(text)
    totals = MissionTotals(
        time=fields.pop("time"),
        seconds=fields.pop("seconds"),
        events=fields.pop("events"),
        tasks=_task_totals_from(fields),
    )
    check_all_read(fields)
    return totals


def encode_robot_totals(totals: RobotTotals) -> str:
    reading = totals.reading
    fields = {
        "name": totals.name,
        "seconds": totals.seconds,
        "distance": totals.distance,
        "period_distance": totals.period_distance,
        "activity": totals.activity,
        "since": totals.since,
        "reading": reading and [reading.session, reading.metres],
    }
    return json.dumps(fields | _task_totals_fields(totals.tasks))


def decode_robot_totals(text: str) -> RobotTotals:
    fields = json.loads(text)
    seconds, reading = fields.pop("seconds"), fields.pop("reading")
    totals = RobotTotals(
        name=fields.pop("name"),
        tasks=_task_totals_from(fields),
        seconds={activity: seconds.pop(activity) for activity in ACTIVITIES},
        distance=fields.pop("distance"),
        period_distance=fields.pop("period_distance"),
        activity=fields.pop("activity"),
        since=fields.pop("since"),
        reading=OdometerReading(session=reading[0], metres=reading[1]) if reading else None,
    )
    check_all_read(fields, seconds)
    return totals


def _period_from(fields: Fields) -> Period:
    return Period(
        robot=fields.pop("robot"),
        activity=fields.pop("activity"),
        start=fields.pop("start"),
        end=fields.pop("end"),
        distance=fields.pop("distance"),
    )


def _task_event_from(fields: Fields) -> TaskEvent:
    return TaskEvent(
        time=fields.pop("time"),
        task_id=fields.pop("task"),
        occurrence=fields.pop("occurrence"),
        state=TaskState(fields.pop("state")),
        robot=fields.pop("robot", ""),
        reason=fields.pop("reason", ""),
        result=fields.pop("result", ""),
        result_extras=tuple((key, value) for key, value in fields.pop("result_extras", ())),
        is_on_board=fields.pop("on_board", False),
        released_at=fields.pop("released_at"),
        deadline=fields.pop("deadline", math.inf),
        is_completion=fields.pop("completion", False),
    )


def _task_totals_fields(totals: TaskTotals) -> Fields:
    return {
        "done": totals.done,
        "wait": totals.wait,
        "max_wait": totals.max_wait,
        "late": totals.late,
        "lateness": totals.lateness,
        "max_lateness": totals.max_lateness,
    }


def _task_totals_from(fields: Fields) -> TaskTotals:
    return TaskTotals(
        done=fields.pop("done"),
        wait=fields.pop("wait"),
        max_wait=fields.pop("max_wait"),
        late=fields.pop("late"),
        lateness=fields.pop("lateness"),
        max_lateness=fields.pop("max_lateness"),
    )
