import pytest

import multicap_bt
from tests.recorded import FAULTS, write_mission


@pytest.fixture(scope="session")
def faulty_run(tmp_path_factory):
    """The folder of a rehearsal in which each device, the radio and both kinds of computer fail."""
    folder = tmp_path_factory.mktemp("faulty")
    run = multicap_bt.rehearse(write_mission(folder, FAULTS), out=folder / "run")
    assert run.outcome == "complete"
    return run.folder
