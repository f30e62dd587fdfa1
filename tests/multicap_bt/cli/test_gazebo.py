"""What needs no Gazebo. The rest is in tests/gazebo."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage

from multicap_bt._mission import load
from multicap_bt.sim._gazebo._walls import wall_boxes
from tests.sdf import box, model, room


@given(arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=12)))
def test_boxes_wall_the_floor_in_and_take_none_of_it(free):
    floor, built = np.pad(free, 1), np.zeros(np.add(free.shape, 2), bool)
    for left, bottom, right, top in wall_boxes(free):
        built[bottom + 1 : top + 1, left + 1 : right + 1] = True
    assert not (built & floor).any()
    assert built[ndimage.binary_dilation(floor) & ~floor].all()


def test_a_straight_wall_is_one_box():
    free = np.ones((200, 300), bool)
    free[:150, 100:104] = False
    assert len(wall_boxes(free)) == 5


def test_an_exported_world_reads_back_as_the_same_floor(multicap_here, tmp_path):
    (tmp_path / "m.yaml").write_text(
        "world: hall.map\narea: {cell_size: 1}\nrobots: [{name: a, motion: diff}, {name: b, lidar_rings: 16}]"
    )
    assert multicap_here("export", "gazebo", "m.yaml").returncode == 0
    robots = [ElementTree.parse("m.sdf").find(f"world/model[@name='multicap_{name}']") for name in "ab"]
    assert [each.find("plugin").get("name").split("::")[-1] for each in robots] == [
        "DiffDrive",
        "AckermannSteering",
    ]
    assert [each.findtext(".//vertical/samples") for each in robots] == [None, "16"]
    world, cells = load("m.sdf").scenario.world, load("m.yaml").scenario.world.free
    assert (world.free == np.pad(np.kron(cells, np.ones((20, 20), bool)), 20)).all()

    again = multicap_here("export", "gazebo", "m.yaml")
    assert again.returncode == 2 and "m.sdf" in again.stderr


@pytest.mark.parametrize(
    ("robot", "options", "cause"),
    [
        ("{}", (), "conda create"),
        ("{}", ("--ros",), "Leave out --gazebo, or --ros"),
        ("{motion: grid}", (), "Set its motion to diff or car"),
        ("{min_turn_radius: 0.1}", (), "min_turn_radius of at least 0.25"),
        ("{lidar_rings: 32}", (), "must be 1, or 16"),
    ],
)
def test_what_gazebo_cannot_do_is_refused_before_anything_is_written(
    multicap_here, tmp_path, monkeypatch, robot, options, cause
):
    monkeypatch.setenv("MULTICAP_GAZEBO", str(tmp_path))
    (tmp_path / "m.yaml").write_text(f"world: hall.map\nrobot: {robot}")
    done = multicap_here("rehearse", "m.yaml", "--gazebo", *options)
    assert done.returncode == 2 and cause in done.stderr
    assert not (tmp_path / "runs").exists()


def test_a_gazebo_that_dies_as_it_starts_is_quoted(multicap_here, tmp_path, monkeypatch):
    python = tmp_path / "python"
    python.write_text('#!/bin/sh\n[ "$1" = -c ] && echo /nowhere && exit\necho no EGL display; exit 1\n')
    python.chmod(0o755)
    monkeypatch.setenv("MULTICAP_GAZEBO", str(python))
    done = multicap_here("rehearse", "hall.map", "--gazebo")
    assert done.returncode == 2 and "no EGL display" in done.stderr


def test_without_gazebo_an_sdf_world_is_rehearsed_flat_and_says_so(multicap_here, tmp_path):
    (tmp_path / "site.sdf").write_text(room(2, 1.5, model("a", box(0.2, 0.2, 0.15), "0.1 0.1 0.075 0 0 0")))
    done = multicap_here("rehearse", "site.sdf", "--robots", 1, "--out", "run")
    assert done.returncode == 0 and "Without --gazebo the world is flat" in done.stdout
    assert json.loads((tmp_path / "run/summary.json").read_text())["simulator"] == "built-in"
