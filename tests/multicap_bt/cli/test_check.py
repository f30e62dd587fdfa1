import json

import numpy as np
import pytest
from PIL import Image, ImageColor

from multicap_bt._report import _backdrop, _canvas, _preview

SITE = """\
world: {image: plan.png, resolution: 0.05}
area: {keep_out: [[[0, 0], [1, 0], [1, 1], [0, 1]]], zone: [[0, 0], [6, 0], [6, 2], [0, 2]]}
robots: [{start: [2, 2.5]}]
"""


@pytest.fixture
def site(tmp_path):
    """Three rooms, each 2 m wide. The second is behind a door of 0.3 m, and the third has none."""
    plan = np.full((60, 120), 255, np.uint8)
    plan[:, 79] = plan[:-6, 59] = 0
    Image.fromarray(plan).save(tmp_path / "plan.png")
    (tmp_path / "site.yaml").write_text(SITE)
    return tmp_path


def test_check_draws_each_part_of_the_floor_where_it_lies(multicap_here, site):
    facts = json.loads(multicap_here("check", "site.yaml", "--json", "--out", "a/b.png").stdout)

    areas = {part["reason"].split()[0] + part["kind"]: part["area_m2"] for part in facts["out_of_reach"]}
    assert (areas["walledunreachable"], areas["inkept out"]) == (4, 1)
    assert 4 < facts["coverable_area_m2"] < 4.9 and facts["picture"] == "a/b.png"
    pixels = np.asarray(Image.open(site / "a/b.png"))[:, :-345]
    colours = _backdrop.ZONE, _preview._TO_COVER, _canvas.MISSED, _canvas.OUT_OF_REACH
    across = [np.median(np.nonzero((pixels == ImageColor.getrgb(c)).all(axis=2))[1]) for c in colours]
    assert across == sorted(across)


def test_check_never_replaces_a_picture_unasked_and_does_not_repeat_one(multicap_here, site):
    first = site / "runs/hall-check.png"
    first.parent.mkdir()
    first.write_text("mine")

    assert all("runs/hall-check-2.png" in multicap_here("check", "hall.map").stdout for _ in range(2))
    assert "already exists" in multicap_here("check", "hall.map", "--out", first).stderr
    assert first.read_text() == "mine"
    assert multicap_here("check", "hall.map", "--out", first, "--overwrite").returncode == 0
    assert first.read_bytes() == (site / "runs/hall-check-2.png").read_bytes()
    assert len(list(first.parent.iterdir())) == 2


def test_check_never_draws_over_the_picture_of_a_map(multicap_here, site):
    (site / "map.yaml").write_text(
        "{image: plan.png, resolution: 0.05, origin: [0, 0, 0], "
        "negate: 0, free_thresh: 0.2, occupied_thresh: 0.6}"
    )
    for source in (["site.yaml"], ["map.yaml"], ["plan.png", "--resolution", 0.05]):
        result = multicap_here("check", *source, "--out", "plan.png", "--overwrite")
        assert result.returncode == 2 and "its own input" in result.stderr


def test_check_still_answers_where_it_cannot_draw_and_draws_nothing_for_json(multicap_here, site):
    assert json.loads(multicap_here("check", "hall.map", "--json").stdout)["picture"] is None
    (site / "runs").write_text("")
    result = multicap_here("check", "hall.map")
    assert (
        result.returncode == 0 and "m² can be covered" in result.stdout and "cannot be saved" in result.stderr
    )


def test_a_zone_that_no_robot_can_reach_is_a_problem(multicap_here, site):
    (site / "site.yaml").write_text(
        SITE.replace("[[0, 0], [6, 0], [6, 2], [0, 2]]", "[[5, 0], [6, 0], [6, 2]]")
    )
    result = multicap_here("check", "site.yaml", "--json")
    assert result.returncode == 1 and "No robot can reach any floor in area.zone" in result.stdout
