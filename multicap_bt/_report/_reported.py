"""The report of a field day, for which the robots' own map, poses and claims stand in for the truth."""

import os
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, cast, get_args

import msgspec
import numpy as np
from numpy.typing import NDArray

from multicap_bt._errors import InputError
from multicap_bt._explain._deeds import add_deeds
from multicap_bt._recording._format import Event, Mate
from multicap_bt._recording._playback import read_briefing
from multicap_bt._recording._recording import Recording
from multicap_bt._report._canvas import paint
from multicap_bt._report._folder import ACCOUNT_FILE
from multicap_bt._report._page import compose_page
from multicap_bt._report._picture import draw_coverage
from multicap_bt._report._results import Results, summarise
from multicap_bt.planners._arrays import Floats
from multicap_bt.planners._coverage._swath import SWEPT
from multicap_bt.planners._mapping._tiling import COVERED, UNCOVERED
from multicap_bt.sim._judging._metrics import measure
from multicap_bt.sim._scenario import Outcome, Record, Scenario, World
from multicap_bt.trees._briefing import COORDINATOR, TICK, Briefing
from multicap_bt.trees._coordinator._state import HEARD, SILENT
from multicap_bt.trees._incidents import RESPONSES, Code, Incident
from multicap_bt.trees._radio._bulletins import Account

_MOST_SAMPLES = 400_000  # of each robot's pose; a longer run is sampled less often
_GAP = 3.0  # s with no pose, which the report mentions


def write_report(places: Sequence[Path], out: Path) -> None:
    """Whole or not at all."""
    with Recording(places) as recording:
        results = _results(recording, places[0])
        add_deeds(summary := summarise(results), recording)
    canvas = paint(results)
    page = compose_page(results, summary, canvas, draw_coverage(results, canvas), is_recorded=True)
    draft = out.with_name(f".writing-{os.getpid()}.html")
    try:
        draft.write_text(page, encoding="utf-8")
        draft.replace(out)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise InputError(f"{out}: cannot write it ({error.strerror}). Give another --out.") from error


def _results(recording: Recording, place: Path) -> Results:
    if not (fleet := recording.fleet_at(recording.end)):
        raise InputError(f"{place}: a report needs the coordinator's recording. Name its folder too.")
    try:
        briefing = read_briefing(recording.mission.briefing)
    except (ValueError, msgspec.DecodeError) as error:
        raise InputError(f"{place}: its mission cannot be read ({error}). Upgrade multicap-bt.") from error
    layout, cells, swept = briefing.layout, _layer(recording, "cells"), _layer(recording, "swept")
    floor, subareas = _layer(recording, "floor"), _layer(recording, "subarea")
    if cells is None or floor is None or subareas is None or not (floor == 1).any():
        raise InputError(
            f"{place}: no robot had seen any floor when the recording ends, so there is no report."
        )
    if swept is None:
        world = World(np.isin(cells, (UNCOVERED, COVERED)), layout.cell_size, layout.frame, by_cell=True)
    else:
        world = World(
            (floor == 1) | ((swept == SWEPT) & (floor != 2)), layout.resolution, layout.frame, False
        )

    notes, account = [*recording.notes], _account(recording, fleet.phase)
    step = TICK * max(np.ceil(recording.end / TICK / _MOST_SAMPLES), 1)
    times = np.round(np.arange(0, max(recording.end, 0) + step, step), 6)
    poses = np.stack([_track(recording, briefing, mate, times, notes) for mate in recording.mission.team], 1)
    has_ended = fleet.phase in get_args(Outcome)
    idle = {name for name, peer in fleet.robots.items() if peer.standing not in ("active", "charging")}
    reception = _layer(recording, "reception")
    record = Record(
        outcome=cast(Outcome, fleet.phase) if has_ended else "incomplete",
        reason=fleet.reason if has_ended else f"The recording ends while the mission is {fleet.phase}.",
        times=times,
        poses=poses,
        contacts=(),
        subareas=np.where(np.isin(cells, (UNCOVERED, COVERED)), subareas.astype(int) - 1, -1),
        claimed=cells == COVERED,
        left={
            why: np.isin(np.arange(cells.size), ids).reshape(cells.shape)
            for why, ids in (account.left if account else {}).items()
        },
        incidents=tuple(_incidents(recording, account)),
        findings=tuple(recording.findings.values()),
        dropped=account.dropped if account else {},
        out_of_work=tuple(sorted({*idle, *(account.parked + account.immobile if account else ())})),
        certainty=account.certainty if account else None,
        heard=None if reception is None else reception == HEARD,
        silent=None if reception is None else reception == SILENT,
        passes_began=_passes_began(recording, times, min(fleet.pass_number, briefing.passes)),
        reported=cells == COVERED if swept is None else swept == SWEPT,
    )
    scenario = Scenario(world, briefing)
    return Results(recording.mission.title, tuple(notes), scenario, record, measure(scenario, record))


def _passes_began(recording: Recording, times: Floats, begun: int) -> tuple[float, ...]:
    def pass_at(time: float) -> int:
        return fleet.pass_number if (fleet := recording.fleet_at(time)) else 1

    samples = times[:-1].tolist()
    return tuple(float(times[bisect_left(samples, n, key=pass_at)]) for n in range(2, begun + 1))


def _layer(recording: Recording, name: str) -> NDArray[Any] | None:
    """The last that was known of each entry, since a coordinator that restarts must see floor again."""
    atlases = [life.atlas for life in recording.lives(COORDINATOR) if name in life.atlas.grids]
    if not atlases:
        return None
    grid = atlases[0].grids[name]
    flat = np.zeros(grid.rows * grid.cols, np.uint32 if name == "subarea" else np.uint8)
    for atlas in atlases:
        for ids, values in atlas.entries(name, 0, atlas.count_at(np.inf)):
            flat[ids[values > 0]] = values[values > 0]
    return flat.reshape(grid.rows, grid.cols)


def _track(recording: Recording, briefing: Briefing, mate: Mate, times: Floats, notes: list[str]) -> Floats:
    """From its own ticks where there are any, and from what the coordinator heard elsewhere."""
    lives = recording.lives(mate.name)
    own = [life for life in lives if not life.boot.relayed]
    rows = sorted(
        row
        for life in lives
        for row in life.poses()
        if life in own or not any(other.start <= row[0] <= other.end for other in own)
    )
    if not rows:
        notes.append(f"No position of {mate.name} was recorded, so it is drawn at its start.")
    known = np.array(rows or [(0.0, *mate.start)])
    if unheard := float((gaps := np.diff(known[:, 0]))[gaps > _GAP].sum()):
        notes.append(
            f"No position of {mate.name} was recorded for {unheard:.0f} s. Its path is drawn straight there."
        )
    x, y, yaw = (np.interp(times, known[:, 0], part) for part in (*known.T[1:3], np.unwrap(known[:, 3])))
    frame = briefing.layout.frame
    return np.column_stack([frame.to_map(np.column_stack([x, y])), yaw + frame.yaw])


def _account(recording: Recording, phase: str) -> Account | None:
    """One of an earlier ending, after which the mission was resumed, is passed over."""
    path = recording.lives(COORDINATOR)[-1].file.path.with_name(ACCOUNT_FILE)
    with suppress(OSError, RecursionError, msgspec.DecodeError):
        account = msgspec.json.decode(path.read_bytes(), type=Account)
        return account if (account.mission, account.outcome) == (recording.mission.id, phase) else None
    return None


def _incidents(recording: Recording, account: Account | None) -> list[Incident]:
    def incident(event: Event) -> Incident:
        code = cast(Code, event.code)
        detail = event.text.removeprefix(RESPONSES[code].text.format(robot=event.robot)).removeprefix(": ")
        place = (
            account.incidents[event.number].position
            if account and event.number < len(account.incidents)
            else None
        )
        return Incident(
            code, event.robot, max(event.start, 0.0), detail, event.end and max(event.end, 0.0), place
        )

    events = sorted(recording.events.values(), key=lambda event: event.number)
    return [incident(event) for event in events if event.source == "incident" and event.code in RESPONSES]
