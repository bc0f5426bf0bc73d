import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data_folder():
    """The public instances and maps. A CMRTA_DATA that is set but wrong fails, and never skips."""
    folder = os.environ.get("CMRTA_DATA")
    if not folder:
        pytest.skip(
            "set CMRTA_DATA to the public data, from github.com/pengfeihe-angers/mils (mtsp/), "
            "github.com/mastqe/tsplib (tsplib/) and Nav2's nav2_bringup/maps (maps/)"
        )
    assert Path(folder).is_dir(), f"CMRTA_DATA names {folder}, which is not a folder"
    return Path(folder).resolve()
