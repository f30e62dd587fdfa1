import math
import re

import numpy as np
import pytest
import shapely
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

from multicap_bt import InputError
from multicap_bt._mission import load
from multicap_bt._sdf._read import read_sdf
from tests.sdf import box, model, room

CRATE = model("crate", box(1, 0.5, 0.5), "0 0 0.25 0 0 0")
AT_THE_MIDDLE = (1.5, 1.25, 2.5, 1.75)  # the bounds of such a crate at (2, 1.5)


@pytest.fixture
def read(tmp_path):
    def read(*things, height=0.3, notes=None):
        (tmp_path / "site.sdf").write_text(room(4, 3, *things))
        return read_sdf(tmp_path / "site.sdf", height, None, [] if notes is None else notes)

    return read


def pixels(world):
    """The centres of those inside the room's walls, and which of them are solid."""
    centres = world.frame.to_map((np.argwhere(np.ones_like(world.free))[:, ::-1] + 0.5) * world.resolution)
    inside = ((centres > 0) & (centres < (4, 3))).all(axis=1)
    return centres[inside], ~world.free.ravel()[inside]


def solid_bounds(world):
    centres, is_solid = pixels(world)
    solid = centres[is_solid]
    return tuple(np.r_[solid.min(axis=0) - 0.025, solid.max(axis=0) + 0.025].round(3)) if len(solid) else None


def save_model(folder, text=CRATE):
    folder.mkdir(parents=True)
    (folder / "model.config").write_text('<model><sdf version="1.9">thing.sdf</sdf></model>')
    (folder / "thing.sdf").write_text(f'<sdf version="1.9">{text}</sdf>')


def include(uri, pose="2 1.5 0.25 0 0 0"):
    return f"<include><uri>{uri}</uri><pose>{pose}</pose></include>"


@pytest.mark.parametrize(
    ("bottom", "top", "height", "is_in_the_way"),
    [(0, 0.15, 0.3, True), (0, 0.01, 0.3, False), (0.7, 0.75, 0.3, False), (0.7, 0.75, 0.8, True)],
    ids=["low box", "mat", "table", "table and a tall robot"],
)
def test_only_what_is_at_a_robots_height_is_in_its_way(read, bottom, top, height, is_in_the_way):
    world = read(model("a", box(1, 0.5, top - bottom), f"2 1.5 {(top + bottom) / 2} 0 0 0"), height=height)
    assert solid_bounds(world) == (AT_THE_MIDDLE if is_in_the_way else None)


@settings(max_examples=15)
@given(st.floats(0.01, 1.5), st.floats(0.01, 1.5), st.floats(-3, 3), st.floats(1.5, 2.5))
def test_a_box_fills_just_the_pixels_that_it_overlaps(tmp_path_factory, length, width, yaw, x):
    path = tmp_path_factory.mktemp("box") / "site.sdf"
    path.write_text(room(4, 3, model("a", box(length, width, 1), f"{x} 1.5 0.5 0 0 {yaw}")))
    centres, is_solid = pixels(read_sdf(path, 0.3, None, []))
    shape = shapely.box(x - length / 2, 1.5 - width / 2, x + length / 2, 1.5 + width / 2)
    shape = shapely.affinity.rotate(shape, yaw, use_radians=True)
    surely, at_most = (
        shapely.intersects(shape, shapely.box(*(centres - half).T, *(centres + half).T))
        for half in (0.0249, 0.0251)
    )
    assert is_solid[surely].all() and not is_solid[~at_most].any()


@pytest.mark.parametrize(
    "shape",
    [
        "<cylinder><radius>0.5</radius><length>1</length></cylinder>",
        "<sphere><radius>0.5</radius></sphere>",
        "<capsule><radius>0.5</radius><length>1</length></capsule>",
        "<ellipsoid><radii>0.5 0.5 1</radii></ellipsoid>",
        "<cone><radius>1</radius><length>0.4</length></cone>",
    ],
)
def test_round_shapes_have_their_size(read, shape):
    is_cone = "cone" in shape  # whose middle is at the floor, where it is half as wide
    world = read(model("a", shape, f"2 1.5 {0.025 if is_cone else 0.1} 0 0 0"))
    assert solid_bounds(world) == pytest.approx((1.5, 1.0, 2.5, 2.0), abs=0.051)


@pytest.mark.parametrize(("degrees", "is_floor"), [(5, True), (25, False)])
def test_a_gentle_ramp_is_floor_with_a_drop_at_its_sides(read, degrees, is_floor):
    slope = math.radians(degrees)
    world = read(model("ramp", box(2, 1, 0.002), f"2 1.5 {math.sin(slope)} 0 {-slope} 0"))

    def at(x, y):
        col, row = (world.frame.to_local((x, y)) // world.resolution).astype(int)
        return world.free[row, col], world.scenery.floor[row, col]

    assert at(1.42, 1.52)[0] == is_floor
    if is_floor:
        assert at(2.52, 1.52) == (True, pytest.approx(1.525 * math.tan(slope), abs=0.005))
        assert not at(2.52, 1.98)[0]


def test_poses_add_up_through_nested_models_and_frames(read):
    inner = CRATE.replace("<pose>0 0", '<pose relative_to="shelf">1 0')
    frame = '<frame name="shelf"><pose degrees="true">0 -0.5 0 0 0 90</pose></frame>'
    world = read(f'<model name="outer"><pose>2 1 0 0 0 0</pose>{frame}{inner}</model>')
    assert solid_bounds(world) == (1.75, 1.0, 2.25, 2.0)


@pytest.mark.parametrize(
    ("folder", "uri"),
    [
        ("crate", "model://crate"),
        ("models/crate", "model://crate"),
        ("listed/crate", "model://crate"),
        ("fuel/fuel.example/acme/models/big crate/3", "https://fuel.example/1.0/Acme/models/Big Crate"),
    ],
)
def test_an_included_model_is_found_on_this_machine(read, tmp_path, monkeypatch, folder, uri):
    monkeypatch.setenv("GZ_SIM_RESOURCE_PATH", str(tmp_path / "listed"))
    monkeypatch.setenv("GZ_FUEL_CACHE_PATH", str(tmp_path / "fuel"))
    save_model(tmp_path / folder)
    world = read(include(uri))
    assert solid_bounds(world) == AT_THE_MIDDLE
    assert "://" not in world.scenery.sdf


@pytest.mark.parametrize("suffix", ["stl", "obj", "dae"])
def test_a_mesh_is_solid_at_its_scale(read, tmp_path, suffix):
    trimesh.creation.box((2, 1, 1)).export(tmp_path / f"crate.{suffix}")
    mesh = f"<mesh><uri>crate.{suffix}</uri><scale>0.5 0.5 0.5</scale></mesh>"
    world = read(model("a", mesh, "2 1.5 0.25 0 0 0"))
    assert solid_bounds(world) == AT_THE_MIDDLE
    assert f"<uri>{tmp_path}/crate.{suffix}</uri>" in world.scenery.sdf


def test_gazebo_is_given_no_plugin_or_address_of_the_users_and_notes_say_what_differs(read):
    notes = []
    world = read(
        '<plugin filename="libmine.so" name="mine"/>',
        CRATE.replace("<static>true</static>", '<plugin filename="libmine.so" name="mine"/>'),
        model("glass", box(1, 1, 1), kinds=["collision"]),
        model("fog", box(1, 1, 1), kinds=["visual"]),
        '<actor name="walker"><skin><filename>https://fuel.example/walk.dae</filename></skin></actor>',
        notes=notes,
    )
    assert not re.search("libmine|://", world.scenery.sdf)
    assert notes == [
        "These models are held still: crate.",
        "No LiDAR sees these models, which have no visual: glass.",
        "Only a LiDAR meets these models, which have no collision: fog.",
        "Actors are left out: walker.",
    ]


@pytest.mark.parametrize(
    ("thing", "cause"),
    [
        (include("model://sofa"), "the model 'model://sofa' is not on this machine"),
        (include("https://fuel.example/1.0/a/models/Sofa"), "models/Sofa' is not on this machine"),
        (model("a", "<mesh><uri>sofa.stl</uri></mesh>"), "the mesh 'sofa.stl' is not on this machine"),
        (model("a", "<heightmap/>"), "a <heightmap> cannot be read"),
        (model("a", box(1, 1, "1,5")), "<size> is '1 1 1,5'"),
        (model("a", box(1, 1, "nan")), "<size> is '1 1 nan'"),
        (model("a", box(1, 0, 1)), "must be above zero"),
        (CRATE.replace("<pose>", '<pose relative_to="shelf">'), "no frame, link or model 'shelf'"),
        (CRATE.replace("<pose>", '<pose relative_to="crate">'), "relative to itself"),
        ("<model></link>", "not valid XML"),
        ("<a>" * 100, "nested over 64 deep"),
    ],
)
def test_a_bad_world_is_refused_at_its_line(read, thing, cause):
    with pytest.raises(InputError, match=f"site.sdf, line 7: .*{re.escape(cause)}"):
        read(thing)


def test_a_world_past_the_limits_is_refused(read, tmp_path):
    save_model(tmp_path / "loop", f'<model name="loop">{include("model://loop")}</model>')
    with pytest.raises(InputError, match="include itself"):
        read(include("model://loop"))
    with pytest.raises(InputError, match="its shapes span"):
        read(model("hill", box(1, 1, 1), "900 900 0 0 0 0"))
    (tmp_path / "bomb.sdf").write_text('<!DOCTYPE sdf [<!ENTITY a "aa">]><sdf>&a;</sdf>')
    with pytest.raises(InputError, match="no entities"):
        load(str(tmp_path / "bomb.sdf"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_world_reads_alike_however_it_was_saved(read, tmp_path, encoding):
    text = '<?xml version="1.0"?>\n<!-- café -- bar -->\n' + room(4, 3, CRATE, "<gz:note/>")
    (tmp_path / "SAVED.WORLD").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert (load(str(tmp_path / "SAVED.WORLD")).scenario.world.free == read(CRATE).free).all()


def test_a_mission_takes_the_floor_of_its_tallest_robot_and_is_written_back_whole(tmp_path):
    (tmp_path / "site.sdf").write_text(room(4, 3, model("top", box(1, 0.5, 0.1), "2 1.5 0.7 0 0 0")))
    (tmp_path / "a.yaml").write_text("world: site.sdf\nrobots: [{lidar_rings: 16}, {height: 0.9}]")
    mission = load(str(tmp_path / "a.yaml"))
    (tmp_path / "b.yaml").write_text(mission.to_yaml(tmp_path))
    again = load(str(tmp_path / "b.yaml")).scenario
    assert solid_bounds(again.world) == AT_THE_MIDDLE
    assert again.briefing.team == mission.scenario.briefing.team
