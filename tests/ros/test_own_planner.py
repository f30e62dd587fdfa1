"""A user's planner is imported by the coordinator's node, and pickled to its planning process."""

import re

from tests.ros.processes import ISOLATED

MISSION = """
area: {cell_size: 1}
robot: {motion: diff}
robots: [{name: r1, start: [0.5, 0.5, 0]}]
"""


def test_the_manuals_planner_leads_a_dress_rehearsal(site, pytestconfig):
    page = (pytestconfig.rootpath / "docs/extending.md").read_text()
    (site.folder / "strips.py").write_text(re.search(r"```python\n(class Strips.*?)```", page, re.S)[1])
    site.write("..@.  ....", MISSION)
    options = "--ros", "--planner", "strips:Strips", "--out", "run"
    site.run("rehearse", "mission.yaml", *options, prefix=[ISOLATED])
    summary = site.summary()
    assert (summary["outcome"], summary["covered_fraction"]) == ("complete", 1)
    assert summary["planner"] == "strips:Strips"
    assert "coordinator_failed" not in [incident["code"] for incident in summary["incidents"]]
