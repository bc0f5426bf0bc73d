"""The scenarios on a plain allocator process, which needs no launch system."""

import pytest
from support.probe import Probe
from support.processes import NodeProcess, keep_ros_on_this_host
from support.scenarios import SCENARIOS


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: scenario.__name__)
def test_scenario(scenario):
    keep_ros_on_this_host()
    namespace, robots = scenario.__name__, {"robots": "robot1,robot2"}
    allocator = NodeProcess("cmrta_ros.nodes.allocator", namespace=namespace, parameters=robots)
    with allocator, Probe(namespace) as probe:
        scenario(probe)
        assert allocator.interrupt() == 0
        assert "Traceback" not in allocator.output
