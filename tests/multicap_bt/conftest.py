import pytest

import multicap_bt
from tests.recorded import FAULTS, ONE_ROOM, write_flat, write_mission


@pytest.fixture(scope="session")
def faulty_run(tmp_path_factory):
    """The folder of a rehearsal in which each device, the radio and both kinds of computer fail."""
    folder = tmp_path_factory.mktemp("faulty")
    run = multicap_bt.rehearse(write_mission(folder, FAULTS), out=folder / "run")
    assert run.outcome == "complete"
    return run.folder


@pytest.fixture(scope="session")
def floor_run(tmp_path_factory):
    """The folder of a rehearsal in which two cleaners go through a door, and sweep the room behind it."""
    folder = write_flat(tmp_path_factory.mktemp("floor")).parent
    (folder / "room.yaml").write_text(ONE_ROOM)
    run = multicap_bt.rehearse(folder / "room.yaml", out=folder / "run")
    assert run.outcome == "complete"
    return run.folder
