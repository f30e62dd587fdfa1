"""How near the viewer's progress and time left are to the truth, and whether each stop has its cause.

    python -m benchmarks.viewer_figures RUN...

RUN is a recorded rehearsal on a floor. Each moment is shown from nothing later, as a live viewer does.
The truth is the share of the final coverage that the true poses had swept by then.
"""

import csv
import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from multicap_bt._explain._progress import forecast, headway
from multicap_bt._explain._why import explain
from multicap_bt._recording._recording import Recording

_STOP = 1.0  # s


def errors(run: Path, recording: Recording) -> dict[str, np.ndarray]:
    """Points of progress, live, replayed and with no true map; from half-way, the time left and the truth."""
    times, shares = np.array(json.loads((run / "summary.json").read_text())["coverage_over_time"]).T
    rows = []
    for time, share in zip(times, shares, strict=True):
        if (live := forecast(recording, time)) and (replayed := headway(recording, time)):
            off = [100 * (each.covered / (each.total or 1) - share) for each in (live, replayed)]
            fleet = recording.fleet_at(time)
            swept = fleet.swept_m2 or 0.0
            off.append(100 * (swept / (swept + fleet.open_m2 or 1) - share))
            rows.append([time, *off, np.nan if live.left is None else live.left])
    time, live_off, replayed_off, field_off, left = np.array(rows).T
    is_late = time >= recording.end / 2
    return {
        "live": live_off,
        "replayed": replayed_off,
        "field": field_off,
        "left": left[is_late],
        "truly left": recording.end - time[is_late],
    }


def stops(run: Path) -> Iterator[tuple[str, float, float]]:
    """By the true poses: the robot, and from and until when it neither drove nor turned."""
    tracks: dict[str, list[list[float]]] = {}
    with (run / "trajectory.csv").open() as file:
        for row in csv.DictReader(file):
            tracks.setdefault(row["robot"], []).append([float(row[key]) for key in ("t", "x", "y", "yaw")])
    for robot, rows in tracks.items():
        track = np.array(rows)
        edges = np.flatnonzero(np.diff(np.r_[False, ~np.diff(track[:, 1:], axis=0).any(axis=1), False]))
        for start, end in track[edges, 0].reshape(-1, 2).tolist():
            if end - start > _STOP + 1e-6:
                yield robot, start, end


def causes(run: Path, recording: Recording) -> Iterator[list[str]]:
    """Those given for each half second of each stop."""
    for robot, start, end in stops(run):
        for time in np.arange(start + 0.15, end - 0.15, 0.5).tolist():
            yield explain(recording, robot, time).causes


def main() -> None:
    for run in map(Path, sys.argv[1:]):
        with Recording([run]) as recording:
            off, given = errors(run, recording), list(causes(run, recording))
        share = np.abs(off["left"] / off["truly left"] - 1)
        wrong = off["truly left"][~(share <= 0.25)]
        print(
            f"{run.name}: progress within {np.abs(off['live']).max():.1f} points live, "
            f"{np.abs(off['replayed']).max():.1f} replayed, {np.abs(off['field']).max():.1f} in the field. "
            "Time left within 25% for "
            f"{np.mean(share <= 0.25):.0%} of the second half, and until {wrong.max(initial=0):.0f} s before "
            f"the end of {recording.end:.0f} s; never off by over "
            f"{np.nanmax(np.abs(off['left'] - off['truly left'])):.0f} s. {len(list(stops(run)))} stops; "
            f"moments by number of causes: {dict(Counter(map(len, given)))}"
        )


if __name__ == "__main__":
    main()
