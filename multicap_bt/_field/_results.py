"""The files in a coordinator's folder."""

import itertools
import json
from pathlib import Path

from multicap_bt._errors import InputError
from multicap_bt._field import _reading as reading
from multicap_bt._field._stations import open_journal
from multicap_bt._mission import Mission
from multicap_bt._report._exports import (
    finding_features,
    patch_features,
    write_discovered_map,
    write_features,
)
from multicap_bt._report._folder import ACCOUNT_FILE, DISCOVERED, FINDINGS, IN_DEGREES, LEFT, PAGE
from multicap_bt.trees._briefing import COORDINATOR
from multicap_bt.trees._coordinator._runner import CoordinatorRunner

JOURNAL = "journal.sqlite"

_OWN = (
    f"{JOURNAL}*",
    ACCOUNT_FILE,
    PAGE,
    f"{COORDINATOR}.*mcap",
    "discovered.*",
    LEFT,
    FINDINGS,
    *IN_DEGREES.values(),
)


def refuse_own_input(mission: Mission, folder: Path) -> None:
    """A last run's map or leftovers make a fine prior map or zone, but not where this run will write."""
    own = {path.resolve() for pattern in _OWN for path in folder.glob(pattern)}
    for path in mission.inputs:
        if path.resolve() in own:
            raise InputError(f"{path}: the mission would replace its own input. Give another --out.")


def refuse_if_over(folder: Path) -> None:
    """Resumed, a finished mission would be reported complete again with nothing done."""
    try:
        outcome = json.loads((folder / ACCOUNT_FILE).read_bytes())["outcome"]
    except (OSError, ValueError, KeyError, TypeError):
        return
    if outcome != "incomplete":
        raise InputError(f"{folder}: this mission is already {outcome}. Add --fresh to cover the area again.")


def set_aside(mission: Mission, folder: Path) -> None:
    """Move an earlier run's files to earlier-1, earlier-2 and so on, unless it is still going."""
    if not (folder / JOURNAL).exists() and not (folder / ACCOUNT_FILE).exists():
        return
    try:
        open_journal(mission, folder / JOURNAL).close()
    except InputError as error:
        if "locked" in str(error):
            raise
    earlier = next(path for n in itertools.count(1) if not (path := folder / f"earlier-{n}").exists())
    earlier.mkdir()
    for path in [path for pattern in _OWN for path in folder.glob(pattern)]:
        path.rename(earlier / path.name)


def export(mission: Mission, runner: CoordinatorRunner, folder: Path) -> None:
    """The map that the team made, and what it knows that it left. Raises OSError."""
    layout = mission.scenario.briefing.layout
    write_discovered_map(folder / DISCOVERED, layout, *reading.fine_map(runner))
    placing = layout.frame, layout.cell_size
    patches = [
        feature
        for reason, cells in reading.left(runner).items()
        for feature in patch_features(cells.reshape(layout.rows, layout.cols), placing, True, reason)
    ]
    write_features(folder, LEFT, patches, mission.regions.datum)
    if found := reading.findings(runner):
        write_features(folder, FINDINGS, finding_features(found), mission.regions.datum)
