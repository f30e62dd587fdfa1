"""Regions in each of their forms, the zone to cover, prior maps, floor plans and the sweep's settings."""

import json
import math

import numpy as np
import pytest
from PIL import Image

from multicap_bt._errors import InputError
from multicap_bt._maps import Datum
from multicap_bt._mission import describe, describe_text, load, template
from multicap_bt.planners._mapping._occupancy import MOST_OCCUPIED, STALE, UNSEEN
from multicap_bt.planners._patterns._settings import StrokeSettings

OUTER, HOLE = [[1, 0], [4, 0], [4, 3], [1, 3]], [[2, 1], [3, 1], [3, 2], [2, 2]]
RING = [".xxx.", ".x.x.", ".xxx."]
DATUM = "datum: {latitude: 52, longitude: 4, yaw: 0.5, position: [10, -20]}"


def in_metres(files, keys, drawing="..... ..... ....."):
    """A floor of 5 by 3 m, with fine pixels of 0.5 m."""
    files.ros(drawing)
    return files.load(
        "robot: {radius: 0.1, tool_width: 1}\nrobots: [{}]\n"
        f"area: {{cell_size: 1, map_resolution: 0.5, {keys}}}"
    )


def drawn(pixels, step=2):
    return ["".join(row) for row in np.where(pixels, "x", ".")[::-step, ::step]]


def again(mission, folder):
    folder.mkdir()
    (folder / "mission.yaml").write_text(mission.to_yaml(folder), encoding="utf-8")
    return load(folder / "mission.yaml")


def geojson(files, *rings):
    (files.folder / "ring.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": rings}))
    return "ring.geojson"


@pytest.fixture(params=["corners", "geojson", "mask"])
def ring(request, files):
    if request.param == "corners":
        return f"{{corners: {OUTER}, holes: [{HOLE}]}}"
    if request.param == "geojson":
        return geojson(files, OUTER, HOLE)
    return files.mask("@@@ @.@ @@@", resolution=1, origin=(1, 0, 0)).name


def test_a_keep_out_zone_has_a_hole_in_every_form(files, ring):
    mission = in_metres(files, f"keep_out: [{ring}]")
    assert drawn(mission.scenario.briefing.forbidden) == RING
    assert drawn(again(mission, files.folder / "run").scenario.briefing.forbidden) == RING


def test_the_zone_to_cover_forbids_nothing_and_changes_the_mission_id(files, ring):
    mission = in_metres(files, f"zone: {ring}")
    briefing, whole = mission.scenario.briefing, in_metres(files, "").scenario.briefing
    assert drawn(briefing.zone) == RING and not briefing.forbidden.any()
    assert whole.zone is None and whole.mission_id != briefing.mission_id
    assert again(mission, files.folder / "run").scenario.briefing.mission_id == briefing.mission_id
    assert "Cover " in describe_text(mission)


def test_a_boundary_has_a_hole_in_every_form(files, ring):
    if ring == "mask.yaml":
        files.mask("..? .@. ...", resolution=1, origin=(1, 0, 0))
    mission = in_metres(files, f"boundary: {ring}")
    for briefing in (mission.scenario.briefing, again(mission, files.folder / "run").scenario.briefing):
        assert briefing.layout.frame.x == 1 and drawn(briefing.forbidden) == ["...", ".x.", "..."]
    assert describe(mission)["free_area_m2"] == 8


def test_a_boundary_in_degrees_serves_robots_that_have_no_world(files):
    datum = Datum(52, 4, 0.5, (10, -20))
    name = geojson(files, *(datum.to_degrees(np.array(ring, float)).tolist() for ring in (OUTER, HOLE)))
    path = files.folder / "field.yaml"
    path.write_text(f"area: {{boundary: {name}, {DATUM}}}\nrobots: [{{start: [1.5, 1.5]}}]")
    mission = load(path, field=True)
    assert describe(mission)["free_area_m2"] == pytest.approx(8, abs=0.02)
    path.write_text(mission.to_yaml(files.folder))
    assert load(path, field=True).scenario.briefing.mission_id == mission.scenario.briefing.mission_id


def test_several_zones_are_covered_together_and_on_a_grid_map_by_whole_cells(files):
    files.grid("....")
    mission = files.load(
        "robots: [{}]\narea: {zone: [[[1, 1], [4, 1], [4, 2], [1, 2]], [[10, 0], [12, 0], [12, 3], [10, 3]]]}"
    )
    briefing = mission.scenario.briefing
    assert drawn(briefing.zone, briefing.layout.pixels_per_cell) == ["x..x"] and briefing.zone.mean() == 0.5


def test_starts_are_chosen_in_the_zone_even_if_another_room_is_larger(files):
    mission = in_metres(files, "zone: [[4, 2], [5, 2], [5, 3], [4, 3]]", "...@. ...@. ...@.")
    assert mission.scenario.briefing.team[0].start[:2] == (4.5, 2.5)


def test_a_zone_with_no_floor_is_refused(files):
    with pytest.raises(InputError, match=r"area\.zone holds no free floor"):
        in_metres(files, f"zone: {HOLE}", "..... ..@.. .....")


def prior_of(mission):
    signs = {STALE: ".", MOST_OCCUPIED: "@", UNSEEN: "?"}
    return ["".join(map(signs.get, row)) for row in mission.scenario.briefing.prior[::-2, ::2].tolist()]


def test_a_prior_map_keeps_its_own_place_and_what_it_does_not_know(files):
    files.mask(".@ ?. ..", resolution=1, origin=(4, 0, math.pi / 2), name="old")
    mission = in_metres(files, "prior_map: old.yaml")
    assert prior_of(mission) == ["?????", "?@..?", "?.?.?"]
    assert any("no floor at the start of r1" in note for note in mission.notes)
    assert prior_of(again(mission, files.folder / "run")) == prior_of(mission)
    assert mission.scenario.briefing.mission_id != in_metres(files, "").scenario.briefing.mission_id


@pytest.mark.parametrize("yaw", [0, 1e-3])
def test_a_wall_thinner_than_a_fine_pixel_stays_in_the_prior_map(files, yaw):
    files.mask(" ".join(["." * 21 + "@" + "." * 28] * 30), resolution=0.1, origin=(0, 0, yaw), name="old")
    assert prior_of(in_metres(files, "prior_map: old.yaml")) == ["..@.."] * 3


def test_a_prior_map_may_be_a_grid_map_or_a_picture(files):
    files.grid("..@.. ..@.. .....", "old.map")
    files.mask("..@.. ..?.. .....", resolution=1, name="old")
    for prior in ("old.map", "{image: old.png, resolution: 1}"):
        assert prior_of(in_metres(files, f"prior_map: {prior}")) == ["..@..", "..@..", "....."]


def test_a_prior_map_of_another_place_is_refused(files):
    files.mask("..", resolution=1, origin=(50, 0, 0), name="old")
    with pytest.raises(InputError, match="prior_map has no free floor within the area"):
        in_metres(files, "prior_map: old.yaml")


def test_a_floor_plan_is_a_world_once_it_has_a_scale(files):
    rgba = np.zeros((40, 60, 4), np.uint8)  # black lines on nothing, as drawing programs export
    rgba[:10, :20, 3] = 255
    Image.fromarray(rgba).save(path := files.folder / "plan.png")
    with pytest.raises(InputError, match="--resolution"):
        load(path)
    bare = load(path, resolution=0.05)
    assert describe(bare)["free_area_m2"] == 5.5 and not bare.scenario.world.free[-1, 0]
    (job := files.folder / "job.yaml").write_text(template(path, files.folder, resolution=0.05))
    for mission in (load(job), again(bare, files.folder / "run")):
        assert mission.scenario.briefing.mission_id == bare.scenario.briefing.mission_id
    for world, message in (("plan.png", "resolution: ..."), ("{image: plan.png}", "needs its scale")):
        job.write_text(f"world: {world}")
        with pytest.raises(InputError, match=message):
            load(job)


def test_the_sweep_is_set_on_a_floor_and_noted_as_idle_on_a_grid_map(files):
    keys = "sweep: {lane_overlap: 0.1, lane_direction: 0.5, scrap_worth: 0}"
    on_grid = files.load(keys)
    assert on_grid.scenario.briefing.sweep is None and "`sweep` has no effect" in str(on_grid.notes)
    files.ros("... ...")
    assert files.load().scenario.briefing.sweep == StrokeSettings()
    assert again(files.load(keys), files.folder / "run").scenario.briefing.sweep == StrokeSettings(
        0.1, 0.5, 0
    )
    assert "at most 0.45" in files.refusal("sweep: {lane_overlap: 10}")
