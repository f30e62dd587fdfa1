"""The files that are made from a run's findings."""

from pathlib import Path
from typing import Any

from multicap_bt._report._canvas import paint
from multicap_bt._report._findings import Findings
from multicap_bt._report._folder import PAGE, PICTURE, TRAJECTORY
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
