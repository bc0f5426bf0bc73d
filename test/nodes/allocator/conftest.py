import itertools
from contextlib import ExitStack

import pytest
from support.probe import Probe
from support.processes import NodeProcess, keep_ros_on_this_host

_NUMBERS = itertools.count()


@pytest.fixture
def probe():
    keep_ros_on_this_host()
    with Probe(f"site{next(_NUMBERS)}") as probe:
        yield probe


@pytest.fixture
def start(probe):
    """Starts an allocator in the probe's namespace."""
    started = []
    with ExitStack() as stack:

        def start(arguments=(), *, suspendable=False, **parameters):
            usual = {"time_limit": 0.1, "return_to_start": False}
            process = NodeProcess(
                "cmrta_ros.nodes.allocator",
                namespace=probe.node.get_namespace(),
                parameters=parameters if arguments else usual | parameters,
                arguments=arguments,
                suspendable=suspendable,
            )
            started.append(stack.enter_context(process))
            return process

        yield start
        assert all("Traceback" not in process.output for process in started)
