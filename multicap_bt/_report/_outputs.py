"""The files that are made from a run's results."""

from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

from multicap_bt._errors import InputError
from multicap_bt._explain._deeds import add_deeds
from multicap_bt._recording._recording import Recording
from multicap_bt._report._canvas import paint
from multicap_bt._report._exports import (
    finding_features,
    patch_features,
    path_features,
    write_discovered_map,
    write_features,
)
from multicap_bt._report._folder import (
    DISCOVERED,
    FINDINGS,
    LEFT,
    PAGE,
    PATHS,
    PICTURE,
    TRAJECTORY,
    TREES,
)
from multicap_bt._report._page import compose_page
from multicap_bt._report._picture import draw_coverage
from multicap_bt._report._results import Results
from multicap_bt._report._trajectory import write_trajectory
from multicap_bt._tree_files._write import as_xml
from multicap_bt.trees._editing._blueprint import TreeKind


def write_outputs(
    folder: Path, results: Results, summary: dict[str, Any], recording: Path | None = None
) -> None:
    """What the robots did about their troubles is added to the summary from the `recording`."""
    if recording and any(incident["robot"] for incident in summary["incidents"]):
        with suppress(InputError), Recording([recording]) as opened:
            add_deeds(summary, opened)
    names = [member.name for member in results.scenario.briefing.team]
    write_trajectory(folder / TRAJECTORY, names, results.record)
    canvas = paint(results)
    picture = draw_coverage(results, canvas)
    (folder / PICTURE).write_bytes(picture)
    (folder / PAGE).write_text(
        compose_page(results, summary, canvas, picture, bool(recording)), encoding="utf-8"
    )
    _export(folder, results)
    for kind in get_args(TreeKind):
        (folder / TREES[kind]).write_text(as_xml(kind, results.scenario.changes_to(kind)), encoding="utf-8")


def _export(folder: Path, results: Results) -> None:
    world, briefing = results.scenario.world, results.scenario.briefing
    record, metrics = results.record, results.metrics
    if record.fine_map is not None:
        forbidden = briefing.forbidden if record.final_forbidden is None else record.final_forbidden
        write_discovered_map(folder / DISCOVERED, briefing.layout, record.fine_map, forbidden)
    paths = list(path_features({m.name: record.poses[:, n, :2] for n, m in enumerate(briefing.team)}))
    placing = world.frame, world.resolution
    patches = [
        feature
        for place, left in enumerate(metrics.left)
        for feature in patch_features(
            metrics.left_as == place, placing, world.by_cell, left.reason, coverable=left.coverable
        )
    ]
    write_features(folder, PATHS, paths, results.datum)
    write_features(folder, LEFT, patches, results.datum)
    if record.findings:
        write_features(folder, FINDINGS, finding_features(record.findings), results.datum)
