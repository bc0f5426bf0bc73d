"""A pytest plugin that shares the tests among pytest-xdist's workers. Without them it is idle.

Tests marked `real_time` run first. They mostly wait for ROS, so there are more workers than cores.
A worker that has moved on to the other tests yields the processor to those that have not.
"""

import os

import pytest

WORKERS_PER_CORE = 1.5
MAX_WORKERS = 8
BACKGROUND_NICENESS = 19
# On Linux these avoid the ephemeral ports, as do 0 to 101, from which the demo takes its own.
DOMAIN_IDS = range(215, 232)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    return min(round(WORKERS_PER_CORE * len(os.sched_getaffinity(0))), MAX_WORKERS)


def pytest_configure(config):
    """Give a worker a ROS domain of its own, which the processes that it starts inherit."""
    if _is_worker(config):
        number = int(config.workerinput["workerid"].removeprefix("gw"))
        # The controller's process id makes it less likely that two runs on one host meet.
        os.environ["ROS_DOMAIN_ID"] = str(DOMAIN_IDS[(os.getppid() + number) % len(DOMAIN_IDS)])


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """Put the real-time tests first, and the slow ones first among their kind."""
    if not _is_worker(config):
        return
    for item in items:
        if group := _group(item):
            item.add_marker(pytest.mark.xdist_group(group))
    items.sort(
        key=lambda item: (_is_real_time(item), _is_simulation(item), _is_slow(item)), reverse=True
    )


def pytest_runtest_setup(item):
    # Only root could raise the priority again, which is why the real-time tests come first.
    if _is_worker(item.config) and not _is_real_time(item):
        os.setpriority(os.PRIO_PROCESS, 0, BACKGROUND_NICENESS)


def _group(item):
    """Name the tests that one worker takes together, or return None for one that goes alone."""
    # A simulation fills a core by itself, and two demos might draw the same domain.
    if _is_simulation(item):
        return "simulation"
    if _is_slow(item):
        return None
    # A file's tests share their fixtures.
    file = item.nodeid.partition("::")[0]
    return f"{file}, in real time" if _is_real_time(item) else file


def _is_real_time(item):
    return item.get_closest_marker("real_time") is not None


def _is_simulation(item):
    return _is_real_time(item) and item.nodeid.startswith("test/sim/")


def _is_slow(item):
    return item.get_closest_marker("slow") is not None


def _is_worker(config):
    return hasattr(config, "workerinput")
