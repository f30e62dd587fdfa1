"""The examples' branches, unchanged, in real nodes over DDS."""

import json

import pytest

import multicap_bt
from tests.examples.branch_checks import BRANCHES, FOLDER, check, options
from tests.ros.processes import ISOLATED


@pytest.mark.parametrize("example", BRANCHES)
def test_an_example_does_its_job_and_replays(example, site):
    (site.folder / f"{example}.py").write_bytes((FOLDER / f"{example}.py").read_bytes())

    site.run("rehearse", *options(example), "--ros", "--out", "run", prefix=[ISOLATED])

    check(example, summary := site.summary())
    written = json.loads((site.folder / "run/nodes/findings.geojson").read_text())
    assert len(written["features"]) == len(summary["findings"])
    assert multicap_bt.replay(site.folder / "run", summary["findings"][-1]["robot"]).difference is None
