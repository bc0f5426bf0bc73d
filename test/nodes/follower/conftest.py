import pytest


@pytest.fixture(scope="session", autouse=True)
def _stand_ins():
    from support import stand_ins

    stand_ins.provide()


@pytest.fixture
def world():
    from support.world import World

    with World() as world:
        yield world


@pytest.fixture
def allocator(world):
    from support.world import ScriptedAllocator

    return ScriptedAllocator(world, "robot1")
