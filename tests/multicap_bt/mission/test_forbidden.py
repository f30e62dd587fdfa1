"""Nothing that a file forbids is lost, and whatever may surprise is noted."""

import re

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from shapely import Polygon, box

from multicap_bt._errors import InputError
from multicap_bt._mission import describe, load, template
from tests.drawings import regions, write_features

LAWN, POND = box(0, 0, 8, 5), box(3, 2, 5, 3)


def free_area(files, area):
    files.ros("........ " * 5)
    facts = describe(files.load(f"robots: [{{start: [1, 1]}}]\narea: {area}"))
    return pytest.approx(facts["free_area_m2"], abs=0.01), " ".join(facts["notes"])


@pytest.mark.parametrize("key", ["boundary", "zone"])
@pytest.mark.parametrize(
    "features",
    [
        [(POND, {"name": "pond"}), (LAWN, {})],
        [(shapely.MultiPolygon([LAWN, POND]), {"name": "pond"})],
        [(box(0, 0, 4, 5), {}), (box(4, 0, 8, 5), {}), (POND, {"name": "pond"})],
        [(LAWN, {}), (LAWN, {}), (box(6, 4, 8.05, 5), {"name": "pond"})],
    ],
)
def test_a_polygon_inside_others_is_kept_out_and_named(files, key, features):
    write_features(files.folder / "site.json", *features)
    area, notes = free_area(files, f"{{{key}: site.json}}")
    assert area == 38 and "lies inside another: the feature 'pond'" in notes


def test_polygons_that_only_overlap_or_are_passed_over_are_noted(files):
    write_features(files.folder / "site.json", (box(0, 0, 4, 5), {"use": 1}), (POND, {"name": "pond"}))
    area, notes = free_area(files, "{boundary: site.json}")
    assert area == 21 and "overlap are both worked: the feature 'pond'" in notes
    area, notes = free_area(files, "{boundary: {file: site.json, where: {USE: 1.0}}}")
    assert area == 20 and "no key picks the feature 'pond'" in notes


def test_naming_both_the_outer_and_the_inner_is_refused(tmp_path):
    path = write_features(tmp_path / "site.json", (LAWN, {"name": "lawn"}), (POND, {"name": "pond"}))
    with pytest.raises(InputError, match="'pond' lies inside the feature 'lawn'"):
        regions(path, "zone", name=["lawn", "pond"])
    with pytest.raises(InputError, match="The values include 'lawn', 'pond'"):
        regions(path, "keep_out", where={"name": ["pond", "pool"]})


@pytest.mark.parametrize(
    ("rings", "area"),
    [
        ([[(0, 0), (8, 0), (7.98, 5), (8, 4.98), (0, 5)]], None),
        ([[(0, 0), (8, 0), (8, 5), (8.5, 5), (8, 5), (0, 5)]], 40),
        ([LAWN.exterior.coords, [(2, 2), (3, 2), (2.5, 2)]], 40),
        ([LAWN.exterior.coords, box(4, 0, 5, 1).exterior.coords], 39),
        ([[(0, 0), (4, 0), (3, 1), (5, 1), (4, 0), (8, 0), (8, 5), (0, 5)]], 39),
    ],
)
def test_a_small_flaw_in_a_ring_is_mended_with_a_note(files, rings, area):
    flawed = Polygon(rings[0], rings[1:])
    write_features(files.folder / "site.json", (flawed, {}))
    outline, *holes = ([list(point) for point in ring] for ring in rings)
    for entry in ("site.json", f"{{corners: {outline}, holes: {holes}}}"):
        mission = files.load(
            f"robots: [{{}}]\narea: {{boundary: {entry}, cell_size: 1}}\nrobot: {{radius: 0.1}}"
        )
        assert mission.regions.boundary.shape.area == pytest.approx(area or flawed.area, rel=1e-3)
        assert mission.regions.boundary.shape.is_valid and "mended" in str(mission.notes)


@pytest.mark.parametrize(
    "flawed", [Polygon([(0, 0), (8, 5), (8, 1), (0, 5)]), Polygon(LAWN.exterior, [box(7, 1, 9, 2).exterior])]
)
def test_a_flaw_that_matters_is_refused_by_name(tmp_path, flawed):
    with pytest.raises(InputError, match="'paddock' is not a valid polygon"):
        regions(write_features(tmp_path / "site.json", (flawed, {"name": "paddock"})))


@pytest.mark.parametrize("entry", ["{line: [[4, 0], [4, 5]]}", "fence.json"])
def test_a_line_is_a_wall_even_along_the_sides_of_pixels(files, entry):
    write_features(files.folder / "fence.json", (shapely.LineString([(4, 0), (4, 5)]), {}))
    files.ros("........ " * 5)
    mission = files.load(f"robots: [{{start: [1, 1]}}]\narea: {{keep_out: [{entry}]}}")
    assert 18 < describe(mission)["coverable_area_m2"] < 20
    (saved := files.folder / "again.yaml").write_text(mission.to_yaml(files.folder))
    assert load(saved).scenario.briefing.mission_id == mission.scenario.briefing.mission_id
    with pytest.raises(InputError, match="has no area"):
        files.load(f"area: {{zone: {entry}}}")


@pytest.mark.parametrize(
    ("keys", "grey", "alpha", "is_marked", "note"),
    [
        ("scale 0 1", 0, 255, True, ""),
        ("scale 0 1", 1, 255, True, ""),  # rounds to 100
        ("scale 0 1", 5, 255, False, "grey pixels"),
        ("scale 0.2 0.65", 0, 128, False, "not opaque"),
        ("trinary 0 1", 0, 255, True, ""),
        ("trinary 0.2 0.65", 128, 255, False, "grey pixels"),
        ("trinary 0.2 0.65", 0, 128, True, ""),
        ("raw 0 1", 100, 255, True, ""),
        ("raw 0.2 0.65", 80, 255, True, "Nav2 marks only 100"),
        ("raw 0.2 0.65", 255, 255, False, "grey pixels"),
    ],
)
def test_a_mask_marks_what_nav2_gives_the_lethal_cost(files, keys, grey, alpha, is_marked, note):
    mode, free, occupied = keys.split()
    pixels = np.full((1, 2, 2), (0 if mode == "raw" else 255, 255), np.uint8)
    pixels[0, 1] = grey, alpha
    Image.fromarray(pixels).save(files.folder / "mask.png")
    (files.folder / "mask.yaml").write_text(
        f"{{image: mask.png, mode: {mode}, free_thresh: {free}, occupied_thresh: {occupied}, "
        "resolution: 1, origin: [3, 3, 0], negate: 0}"
    )
    area, notes = free_area(files, "{keep_out: mask.yaml}")
    assert area == 40 - is_marked
    assert note in notes if note else "mask.yaml" not in notes


def test_unexplored_grey_that_an_editor_has_shifted_is_noted(files):
    files.ros("..")
    Image.fromarray(np.tile(np.uint8([254, 204]).repeat(20), (20, 1))).save(files.folder / "floor.png")
    files.world.write_text(files.world.read_text().replace("0.196", "0.25"))
    assert "400 pixels of about grey 204" in str(files.load().notes)


def test_a_bare_boundary_is_a_mission_and_makes_a_template(tmp_path):
    path = write_features(tmp_path / "field.json", (box(9, 47, 9.0002, 47.0001), {}))
    mission = load(path, robots=2)
    assert describe(mission)["free_area_m2"] == pytest.approx(15.21 * 11.117, rel=1e-3)
    for text in (template(path, tmp_path, robots=2), mission.to_yaml(tmp_path)):
        (tmp_path / "job.yaml").write_text(text)
        assert (
            load(tmp_path / "job.yaml").scenario.briefing.mission_id == mission.scenario.briefing.mission_id
        )


def test_no_datum_is_guessed_for_a_map_that_lies_somewhere_already(files):
    write_features(files.folder / "pond.json", (box(9, 47, 9.0002, 47.0001), {}))
    with pytest.raises(InputError, match=r"Add area\.datum"):
        files.load("area: {keep_out: pond.json}")


class _LaidOutError(Exception):
    """Ends loading before anything of the area's size is allocated."""


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.sampled_from([30, 300, 1000, 1500]),
    st.sampled_from([{}, {"cell_size": 0.1}, {"cell_size": 2}, {"map_resolution": 0.02}]),
    st.sampled_from(["{}", "{radius: 0.6, tool_width: 1.5}", "{motion: grid}", "{tool_width: 0.2}"]),
)
def test_a_large_field_is_accepted_once_the_advice_is_followed(tmp_path_factory, width, area, robot):
    def stop(*_):
        raise _LaidOutError

    area = area | {"boundary": [[0, 0], [width, 0], [width, 700], [0, 700]]}
    path = tmp_path_factory.getbasetemp() / "large.yaml"
    with pytest.MonkeyPatch.context() as patch, pytest.raises(_LaidOutError):
        patch.setattr("multicap_bt._mission._zones.Zones.forbidden", stop)
        for _ in range(3):
            path.write_text(f"area: {area}\nrobot: {robot}\nrobots: [{{}}]")
            try:
                load(path)
            except InputError as refusal:
                assert len(area) > 1 or "grid" in robot, "it is accepted as it stands"
                key, value = re.search(r"[Ss]et area\.(\w+) to ([\d.]*\d)", str(refusal)).groups()
                area[key] = float(value)
