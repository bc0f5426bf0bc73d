import pytest


@pytest.fixture(scope="session", autouse=True)
def _stand_ins():
    from support import stand_ins

    stand_ins.provide()


@pytest.fixture
def ros():
    from support.ros_harness import RosHarness

    with RosHarness() as ros:
        yield ros


@pytest.fixture
def allocator(ros):
    from support.scripted_allocator import ScriptedAllocator

    return ScriptedAllocator(ros, "robot1")
