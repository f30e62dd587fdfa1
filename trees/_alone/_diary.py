"""The leaf that keeps what a robot does alone in its store, until the coordinator has it.

After a restart the robot works no more, but drives back to the radio. What it had claimed is passed on only
to a coordinator of the same run.
"""

import math

import msgspec
import numpy as np

from multicap_bt.planners._coverage._swath import SWEPT, UNSWEPT
from multicap_bt.planners._mapping._occupancy import STALE, UNSEEN, is_free
from multicap_bt.trees._alone._pages import Page, as_batches, from_batches, read_pages
from multicap_bt.trees._alone._state import Stint
from multicap_bt.trees._briefing import COORDINATOR
from multicap_bt.trees._nodes import SUCCESS, Result, action
from multicap_bt.trees._radio._batches import distinct
from multicap_bt.trees._radio._link import MapChanges
from multicap_bt.trees._radio._messages import PROTOCOL, Header, Orders
from multicap_bt.trees._robot._state import RobotState

_EVERY = 0.95  # s between pages
_NOTES_AGAIN = 64  # that the coordinator has acknowledged, but may lose with its journal's end
_CARRIED = 2.0  # s at top speed from its last page, beyond which somebody has moved it
_LISTEN_FIRST = 3.0  # s after a restart
_PASSED_ON_IN = 3.0  # s in touch, by when the coordinator has saved what it was told


@action("Keep a diary", "alone")
def keep_diary(robot: RobotState) -> Result:
    store, diary, link = robot.devices.store, robot.alone.diary, robot.link
    if not store:
        return SUCCESS, "it has no store"
    if not diary.is_read:
        diary.is_read, diary.has_pages = True, bool(records := store.read())
        diary.restored = read_pages(records, robot.briefing.mission_id)
        _restore_notes(robot)
    if diary.restored and link.told and link.coordinator:
        _pass_on(robot)
    elif diary.restored and not link.told and _may_drive_back(robot):
        _set_off(robot)
    if robot.alone.stint:
        _write(robot)
    elif diary.has_pages and not diary.restored and _is_passed_on(robot):
        store.clear()
        diary.has_pages, diary.written_for, diary.unwritten, diary.notes = False, None, MapChanges(), 0
    return SUCCESS, "it holds what the coordinator lacks" if diary.has_pages else "it is empty"


def _write(robot: RobotState) -> None:
    alone, diary, link, store, notes = (
        robot.alone,
        robot.alone.diary,
        robot.link,
        robot.devices.store,
        robot.branches.notes,
    )
    assert link.told and store and alone.stint
    may_drive = link.last_phase == "running" and not (link.told.stop or link.told.retire)
    basis = (alone.stint.began_at, link.share and link.share.forbidden), may_drive, len(notes)
    if (basis == diary.written_for and robot.now - diary.written_at < _EVERY) or not robot.senses.locator:
        return
    page = Page(
        mission=robot.briefing.mission_id,
        run=link.told.run,
        ledger=alone.ledger or link.post.boot,
        pass_number=link.pass_number,
        time=robot.now,
        answered_at=alone.answered_at,
        position=robot.present_pose[:2],
        may_drive=may_drive,
    )
    changes, diary.unwritten = diary.unwritten, MapChanges()
    if not isinstance(diary.written_for, tuple) or diary.written_for[0] != basis[0]:
        page.share, page.places = (
            link.share,
            [] if alone.first_place is None else [alone.first_place, *alone.places],
        )
        changes.pixels.append(link.pixel_feed.pending())
        changes.cells.append(link.cell_feed.pending())
        changes.marks += [robot.claims.feed.pending()] if robot.claims.feed else []
    pixels, marked, cells = map(distinct, (changes.pixels, changes.marks, changes.cells))
    cells = cells[[cell in link.covered for cell in cells.tolist()]]  # in this pass
    page.pixels = as_batches(pixels, link.pixels.ravel()[pixels].view(np.uint8))
    page.cells = as_batches(cells, np.ones(len(cells), np.uint8))
    if (marks := robot.claims.marks) is not None:
        page.marks = as_batches(marked, marks.ravel()[marked])
    page.notes = notes[max(diary.notes, link.told.noted - _NOTES_AGAIN) :]
    store.append(msgspec.msgpack.encode(page))
    diary.has_pages, diary.written_at, diary.written_for, diary.notes = True, robot.now, basis, len(notes)


def _restore_notes(robot: RobotState) -> None:
    """They keep their numbers, so that none arrives twice. Those before them have all arrived."""
    pages = robot.alone.diary.restored
    notes = {note.number: note for page in pages if page.ledger == pages[-1].ledger for note in page.notes}
    if notes:
        first = notes[min(notes)]
        robot.branches.notes = [notes.get(number, first) for number in range(1, max(notes) + 1)]
        robot.alone.ledger, robot.alone.diary.notes = pages[-1].ledger, max(notes)


def _may_drive_back(robot: RobotState) -> bool:
    """Only while the coordinator still expects it, and from where it stopped."""
    last, limits = robot.alone.diary.restored[-1], robot.limits
    if robot.now - robot.booted_at < _LISTEN_FIRST or robot.senses.troubles or not robot.senses.locator:
        return False
    is_expected = (
        last.time <= robot.now < last.answered_at + limits.alone + robot.briefing.way_back(robot.member)
    )
    is_there = (
        math.dist(robot.present_pose[:2], last.position) < _CARRIED * robot.body.max_speed + robot.body.radius
    )
    return last.may_drive and is_expected and is_there


def _set_off(robot: RobotState) -> None:
    link, alone, pages = robot.link, robot.alone, robot.alone.diary.restored
    if not (first := next((page for page in pages[::-1] if page.share), None)):
        return
    _restore_map(robot)
    header = Header(PROTOCOL, robot.briefing.mission_id, COORDINATOR, 0, 0)
    link.told = Orders(header=header, answers=link.post.boot, echo=-math.inf, phase="running", run=first.run)
    link.last_phase = link.told.phase
    link.share, alone.deputy, alone.answered_at = first.share, None, pages[-1].answered_at
    alone.places, alone.first_place = dict.fromkeys(first.places[1:]), next(iter(first.places), None)
    alone.stint = Stint(robot.present_pose[:2], False, is_ending=True, must_return="it has restarted")


def _pass_on(robot: RobotState) -> None:
    link, alone, claims, pages = robot.link, robot.alone, robot.claims, robot.alone.diary.restored
    assert link.told and robot.devices.store
    if link.told.run == pages[-1].run:
        _restore_map(robot)
        pages = [page for page in pages if page.pass_number == link.pass_number]
        link.tell_covered(
            np.unique(from_batches([b for p in pages for b in p.cells], robot.layout.cell_count)[0])
        )
        if claims.marks is not None and claims.feed:
            ids, values = from_batches([batch for page in pages for batch in page.marks], claims.marks.size)
            swept = ids[(values == SWEPT) & (claims.marks.ravel()[ids] == UNSWEPT)]
            claims.marks.ravel()[swept] = SWEPT
            claims.feed.mark(swept)
            link.note_marks(swept)
    else:
        earlier = max((note.number for page in pages for note in page.notes), default=0) * bool(alone.ledger)
        own = enumerate(robot.branches.notes[earlier:], 1)
        robot.branches.notes = [msgspec.structs.replace(note, number=number) for number, note in own]
        robot.devices.store.clear()
        alone.ledger, alone.diary.notes, alone.diary.written_for = None, 0, None
    alone.diary.restored, alone.diary.written_at = [], robot.now


def _restore_map(robot: RobotState) -> None:
    """It fills gaps only, and its floor is seen again before it is driven."""
    pixels, pages = robot.link.pixels, robot.alone.diary.restored
    ids, values = from_batches([batch for page in pages for batch in page.pixels], pixels.size)
    odds, is_gap = values.view(np.int8), np.isin(pixels.ravel()[ids], (UNSEEN, STALE))
    pixels.ravel()[ids[is_gap]] = np.where(is_free(odds), STALE, odds)[is_gap]
    robot.link.tell_pixels(ids[is_gap])


def _is_passed_on(robot: RobotState) -> bool:
    link, diary = robot.link, robot.alone.diary
    is_noted = link.told is not None and link.told.noted >= len(robot.branches.notes)
    return is_noted and link.told_at - diary.written_at > _PASSED_ON_IN and not robot.is_behind
