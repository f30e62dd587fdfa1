"""Writing the coordinator's state to its journal, and reading it back."""

import zlib

import msgspec
import numpy as np

from multicap_bt.planners._coverage._swath import SWEPT
from multicap_bt.planners._mapping._occupancy import MOST_OCCUPIED, STALE, UNSEEN, is_occupied
from multicap_bt.trees._coordinator._commands import carry_out
from multicap_bt.trees._coordinator._journal import Entries, JournalError
from multicap_bt.trees._coordinator._peer import Allotment
from multicap_bt.trees._coordinator._state import CHUNK, FleetState, Passes
from multicap_bt.trees._coordinator._view import FleetView
from multicap_bt.trees._findings import Finding
from multicap_bt.trees._incidents import Incident
from multicap_bt.trees._nodes import SUCCESS, Result, action
from multicap_bt.trees._radio._batches import pack_mask, unpack_mask
from multicap_bt.trees._radio._messages import Command

_MAP_EVERY = 2.0  # s; robots send the map again anyway, so it may lag
_ODDS = np.arange(256).astype(np.int8)
_AS_SAVED = (np.where(is_occupied(_ODDS), MOST_OCCUPIED, STALE) * (_ODDS != UNSEEN)).astype(np.int8).tobytes()


class Notes(msgspec.Struct):
    started_at: float  # on the coordinator's clock
    saved_at: float
    boots: dict[str, int | None]
    appeared: list[int]
    rechecked_from: float | None
    concluded: str | None = None  # the reason for which a branch ended it as complete
    passes: Passes = msgspec.field(default_factory=Passes)
    run: int = 0
    shares: dict[str, bytes] = {}  # what each robot may be working on alone
    reception: bytes = b""


@action("Save progress")
def save_progress(fleet: FleetState) -> Result:
    """It comes before the orders, so nothing is acknowledged that is not saved, while the disk has room."""
    unsaved, journal, log = fleet.saving.unsaved, fleet.saving.journal, fleet.log
    unsaved.incidents.update((index, msgspec.json.encode(log.incidents[index])) for index in log.unsaved)
    log.unsaved.clear()
    if fleet.now - fleet.saving.saved_at >= _MAP_EVERY or fleet.now == fleet.booted_at:
        _gather_map(fleet)
    if not unsaved:
        return SUCCESS, "nothing new"
    try:
        journal.save(unsaved)
    except JournalError as error:
        log.track("journal_failed", None, True, fleet.elapsed, str(error))
        return SUCCESS, f"not saved: {error}"
    log.track("journal_failed", None, bool(journal.disk_error), fleet.elapsed, journal.disk_error)
    fleet.saving.unsaved = Entries()
    return SUCCESS, "saved"


def are_commands_saved(fleet: FleetState) -> bool:
    """Whether all that were carried out would outlive a power cut."""
    return not fleet.saving.unsaved.commands and fleet.saving.journal.is_flushed


def resume(fleet: FleetState) -> None:
    """Take up where the journal ends. Floor that was free counts as stale, so it is seen again before use."""
    saved, survey = fleet.saving.journal.load(), fleet.survey
    if not saved.notes:
        return
    notes = msgspec.json.decode(saved.notes[0], type=Notes)
    fleet.saving.resumed, fleet.wrap_up.began_at = True, notes.rechecked_from
    # The clock may have been reset.
    fleet.started_at = notes.started_at - max(notes.saved_at - fleet.now, 0.0)
    for name, boot in notes.boots.items():
        fleet.peers[name].boot, fleet.peers[name].ever_anchored = boot, True
    fleet.sharing.run = notes.run or fleet.sharing.run
    for name, data in notes.shares.items() if fleet.limits.alone else ():
        cells = unpack_mask(data, fleet.layout.cell_count)
        fleet.peers[name].allotment = Allotment(None, cells, cells, is_agreed=True)
    if notes.reception:
        fleet.sharing.reception[:] = np.frombuffer(zlib.decompress(notes.reception), np.uint8)
    for index, data in saved.chunks.items():
        values = np.frombuffer(data, np.int8)
        survey.merge(index * CHUNK + np.flatnonzero(values), values[values != UNSEEN], is_remembered=True)
    fleet.passes = notes.passes
    for index, data in saved.swept.items():
        if (index := index - _first_chunk(fleet)) >= 0:
            fleet.coverage.sweep(index * CHUNK + np.flatnonzero(np.unpackbits(np.frombuffer(data, np.uint8))))
    survey.stirs.restore(list(notes.appeared))
    covered = np.array(sorted(saved.covered), np.int64) - (fleet.passes.number - 1) * fleet.layout.cell_count
    survey.cover(covered[covered >= 0])
    fleet.patience.earlier = int((covered < 0).sum())
    fleet.log.restore([msgspec.json.decode(data, type=Incident) for data in saved.incidents.values()])
    for number, data in saved.commands.items():
        command = msgspec.json.decode(data, type=Command)
        fleet.commands.obeyed[command.header.boot, command.id], fleet.commands.last = None, number
        carry_out(fleet, command)
    for data in saved.findings.values():
        fleet.findings.add(*msgspec.json.decode(data, type=tuple[int, Finding]))
    if notes.concluded is not None:
        FleetView(fleet).end(notes.concluded)
    fleet.log.note(
        "coordinator_restarted", None, fleet.elapsed, f"{survey.covered.sum()} cells already covered"
    )


def _first_chunk(fleet: FleetState) -> int:
    """Each pass numbers its swept chunks and its covered cells on from those of the last."""
    return (fleet.passes.number - 1) * (fleet.survey.pixels.size // CHUNK + 1)


def _gather_map(fleet: FleetState) -> None:
    survey, saving = fleet.survey, fleet.saving
    for index in saving.chunks:
        part = np.s_[index * CHUNK : (index + 1) * CHUNK]
        values = survey.pixels.ravel()[part] * ~survey.forbidden.ravel()[part]
        saving.unsaved.chunks[index] = values.tobytes().translate(_AS_SAVED)
    while saving.marks and fleet.coverage.marks is not None:
        index = saving.marks.pop()
        marks = fleet.coverage.marks.ravel()[index * CHUNK : (index + 1) * CHUNK]
        saving.unsaved.swept[index + _first_chunk(fleet)] = np.packbits(marks == SWEPT).tobytes()
    boots = {name: peer.boot for name, peer in fleet.peers.items()}
    notes = Notes(fleet.started_at, fleet.now, boots, sorted(survey.stirs.appeared), fleet.wrap_up.began_at)
    notes.passes = fleet.passes
    notes.concluded = fleet.reason if fleet.branches.has_ended_it else None
    notes.run, notes.reception = fleet.sharing.run, zlib.compress(fleet.sharing.reception.tobytes(), 1)
    allotted = ((name, peer.allotment) for name, peer in fleet.peers.items())
    notes.shares = {name: pack_mask(allotment.held) for name, allotment in allotted if allotment}
    saving.unsaved.notes[0] = msgspec.json.encode(notes)
    saving.chunks, saving.saved_at = set(), fleet.now
