"""Writing the coordinator's state to its journal, and reading it back."""

import msgspec
import numpy as np

from multicap_bt.planners._floor._swath import SWEPT
from multicap_bt.planners._occupancy import MOST_OCCUPIED, STALE, UNSEEN, is_occupied
from multicap_bt.trees._coordinator._commands import carry_out
from multicap_bt.trees._coordinator._journal import Entries, JournalError
from multicap_bt.trees._coordinator._state import CHUNK, Coordinator
from multicap_bt.trees._incidents import Incident
from multicap_bt.trees._messages import Command
from multicap_bt.trees._nodes import SUCCESS, Result, action

_MAP_EVERY = 2.0  # s; robots send the map again anyway, so it may lag
_ODDS = np.arange(256).astype(np.int8)
_AS_SAVED = (np.where(is_occupied(_ODDS), MOST_OCCUPIED, STALE) * (_ODDS != UNSEEN)).astype(np.int8).tobytes()


class Notes(msgspec.Struct):
    started_at: float  # on the coordinator's clock
    saved_at: float
    boots: dict[str, int | None]
    appeared: list[int]
    rechecked_from: float | None


@action("Save progress")
def save_progress(fleet: Coordinator) -> Result:
    """It comes before the orders, so nothing is acknowledged that is not saved, while the disk has room."""
    unsaved, log = fleet.unsaved, fleet.log
    unsaved.incidents.update((index, msgspec.json.encode(log.incidents[index])) for index in log.unsaved)
    log.unsaved.clear()
    if fleet.now - fleet.saved_at >= _MAP_EVERY or fleet.now == fleet.booted_at:
        _gather_map(fleet)
    if not unsaved:
        return SUCCESS, "nothing new"
    try:
        fleet.journal.save(unsaved)
    except JournalError as error:
        log.track("journal_failed", None, True, fleet.elapsed, str(error))
        return SUCCESS, f"not saved: {error}"
    log.track("journal_failed", None, bool(fleet.journal.disk_error), fleet.elapsed, fleet.journal.disk_error)
    fleet.unsaved = Entries()
    return SUCCESS, "saved"


def are_commands_saved(fleet: Coordinator) -> bool:
    """Whether all that were carried out would outlive a power cut."""
    return not fleet.unsaved.commands and fleet.journal.is_flushed


def resume(fleet: Coordinator) -> None:
    """Take up where the journal ends. Floor that was free counts as stale, so it is seen again before use."""
    saved, survey = fleet.journal.load(), fleet.survey
    if not saved.notes:
        return
    notes = msgspec.json.decode(saved.notes[0], type=Notes)
    fleet.resumed, fleet.recheck.began_at = True, notes.rechecked_from
    fleet.started_at = notes.started_at - max(
        notes.saved_at - fleet.now, 0.0
    )  # the clock may have been reset
    for name, boot in notes.boots.items():
        fleet.peers[name].boot, fleet.peers[name].ever_anchored = boot, True
    for index, data in saved.chunks.items():
        values = np.frombuffer(data, np.int8)
        survey.merge(index * CHUNK + np.flatnonzero(values), values[values != UNSEEN], is_remembered=True)
    for index, data in saved.swept.items():
        if fleet.floor:
            fleet.floor.sweep(index * CHUNK + np.flatnonzero(np.unpackbits(np.frombuffer(data, np.uint8))))
    survey.stirs.restore(list(notes.appeared))
    survey.cover(np.array(sorted(saved.covered), np.int64))
    fleet.log.restore([msgspec.json.decode(data, type=Incident) for data in saved.incidents.values()])
    for number, data in saved.commands.items():
        command = msgspec.json.decode(data, type=Command)
        fleet.obeyed[command.header.boot, command.id], fleet.last_command = None, number
        carry_out(fleet, command)
    fleet.log.note(
        "coordinator_restarted", None, fleet.elapsed, f"{len(saved.covered)} cells already covered"
    )


def _gather_map(fleet: Coordinator) -> None:
    survey = fleet.survey
    for index in fleet.unsaved_chunks:
        part = np.s_[index * CHUNK : (index + 1) * CHUNK]
        values = survey.pixels.ravel()[part] * ~survey.forbidden.ravel()[part]
        fleet.unsaved.chunks[index] = values.tobytes().translate(_AS_SAVED)
    while fleet.floor and fleet.unsaved_marks:
        index = fleet.unsaved_marks.pop()
        marks = fleet.floor.marks.ravel()[index * CHUNK : (index + 1) * CHUNK]
        fleet.unsaved.swept[index] = np.packbits(marks == SWEPT).tobytes()
    boots = {name: peer.boot for name, peer in fleet.peers.items()}
    notes = Notes(fleet.started_at, fleet.now, boots, sorted(survey.stirs.appeared), fleet.recheck.began_at)
    fleet.unsaved.notes[0] = msgspec.json.encode(notes)
    fleet.unsaved_chunks, fleet.saved_at = set(), fleet.now
