import random

import pytest
from diagnostic_msgs.msg import KeyValue
from support.probe import task
from support.random_protocol import random_job, transmitted

from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.conversions.tasks import task_from_message, task_to_message


def test_a_job_comes_back_from_its_message():
    rng = random.Random(0)
    for job in (random_job(rng) for _ in range(200)):
        assert task_from_message(transmitted(task_to_message(job))) == job


def test_a_job_to_plan_may_not_have_a_rule_of_a_later_version():
    with pytest.raises(InputError, match=r"task 't': .* does not know the extra 'cmrta\.later'"):
        task_from_message(task("t", 0, 0, extras=[KeyValue(key="cmrta.later")]))
