"""The files that are made from a run's findings."""

from pathlib import Path
from typing import Any

from multicap_bt._report._canvas import paint
from multicap_bt._report._exports import patch_features, path_features, write_discovered_map, write_geojson
from multicap_bt._report._findings import Findings
from multicap_bt._report._folder import DISCOVERED, IN_DEGREES, LEFT, PAGE, PATHS, PICTURE, TRAJECTORY
from multicap_bt._report._page import compose_page
from multicap_bt._report._picture import draw_coverage
from multicap_bt._report._trajectory import write_trajectory


def write_outputs(folder: Path, findings: Findings, summary: dict[str, Any]) -> None:
    names = [member.name for member in findings.scenario.briefing.team]
    write_trajectory(folder / TRAJECTORY, names, findings.record)
    canvas = paint(findings)
    picture = draw_coverage(findings, canvas)
    (folder / PICTURE).write_bytes(picture)
    (folder / PAGE).write_text(compose_page(findings, summary, canvas, picture), encoding="utf-8")
    _export(folder, findings)


def _export(folder: Path, findings: Findings) -> None:
    world, briefing = findings.scenario.world, findings.scenario.briefing
    record, metrics = findings.record, findings.metrics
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
    for name, features in ((PATHS, paths), (LEFT, patches)):
        write_geojson(folder / name, features)
        if findings.datum:
            write_geojson(folder / IN_DEGREES[name], features, findings.datum)
