import pytest
from support.traffic import OPEN_SIMULATIONS


@pytest.fixture(autouse=True)
def close_simulations():
    with OPEN_SIMULATIONS:
        yield
