import pytest
from support.gazebo import write_small_floor


@pytest.fixture
def small_floor(tmp_path):
    return write_small_floor(tmp_path)
