"""Timers against a plain dict."""

import random

from cmrta_ros.mission.tasks import Timers


def test_timers_are_due_as_last_started_however_often_they_are_replaced():
    rng, timers, expected = random.Random(0), Timers(), {}
    for now in range(3000):
        task = str(rng.randrange(20))
        if rng.random() < 0.2:
            timers.cancel(task)
            expected.pop(task, None)
        else:
            expected[task] = now + rng.choice([0, 3, 10, 10**6])
            timers.start(task, expected[task])
        due = sorted((time, task) for task, time in expected.items() if time <= now)
        assert timers.take_due(now) == [task for _, task in due]
        expected = {task: time for task, time in expected.items() if time > now}
        assert len(timers) == len(expected)
