import json
import os
import re
import shutil
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy import ndimage

from multicap_bt._errors import InputError
from multicap_bt._mission import SCENES, describe, describe_text, load, template
from multicap_bt.planners._body import Body

SHARED = Path(os.environ.get("MULTICAP_SHARED", Path(__file__).parents[4] / "shared"))


def contents(mission):
    scenario = mission.scenario
    values = vars(scenario) | vars(scenario.world) | vars(scenario.briefing)
    del values["world"], values["briefing"]
    return {key: (v.shape, v.tobytes()) if isinstance(v, np.ndarray) else v for key, v in values.items()}


def saved(text, folder):
    folder.mkdir(exist_ok=True)
    (folder / "mission.yaml").write_text(text, encoding="utf-8")
    return load(folder / "mission.yaml")


@pytest.mark.parametrize("name", SCENES)
def test_a_scene_is_one_floor_of_30_by_30_with_free_corners(name):
    free = load(name).scenario.world.free
    assert free.shape == (30, 30) and free[::29, ::29].all()
    assert ndimage.label(free)[1] == 1


def test_a_file_wins_over_the_scene_of_its_name_but_not_over_the_default(files, monkeypatch):
    monkeypatch.chdir(files.folder)
    Path("office").write_text("world: room.map")
    Path("maze").mkdir()
    assert load("office").scenario.world.free.shape == (4, 6)
    assert load("maze").scenario.world.free.shape == (30, 30)
    assert (load(None).name, load(None).scenario.world.free.shape) == ("office", (30, 30))


def test_a_suffix_is_known_in_any_letter_case(files):
    assert load(files.grid(".... ....", "ROOM.MAP")).scenario.world.by_cell


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("ofice", None, "Did you mean the scene 'office'"),
        (".", None, "this is a folder"),
        ("map.pgm", "P2 1 1 255 0", "Name the ROS map's .yaml"),
        ("job.yaml", "seed: 1", "`world` is missing"),
        ("job.yaml", "world: absent.map", "line 1: world: there is no file 'absent.map'"),
        ("job.yaml", "world: job.yaml", "a mission file, not a map"),
        ("map.yaml", "resolution: 1\nnegate: 0", "a ROS map needs `image`"),
        ("solid.map", "height 1\nwidth 1\nmap\n@", "no free floor"),
    ],
)
def test_a_wrong_source_is_refused_with_its_mend(tmp_path, monkeypatch, name, text, message):
    monkeypatch.chdir(tmp_path)
    if text:
        Path(name).write_text(text)
    with pytest.raises(InputError, match=re.escape(name)) as refusal:
        load(name)
    assert message in str(refusal.value)


def test_a_written_mission_loads_as_the_same_scenario_from_another_folder(files):
    files.ros("...... ..@... ......", origin=(1, 2, 0.3))
    files.mask("@", resolution=0.4, origin=(5, 4, 1))
    mission = files.load(
        """
        limits: {mission: 99}
        area:
          cell_size: 0.7
          boundary: [[2, 0], [9, 0], [9, 9], [2, 9]]
          keep_out: [mask.yaml, [[3, 3], [3.5, 3], [3, 3.5]]]
        robots: [{name: '007', radius: 0.3}, {name: Zoë, motion: grid}, {name: 'null', motion: car}]
        """.replace("\n        ", "\n"),
        robots=4,
        seed=5,
    )
    folder = files.folder / "run"
    assert contents(saved(mission.to_yaml(folder), folder)) == contents(mission)


def test_a_written_scene_names_a_copy_beside_it_and_spells_out_the_robot(tmp_path):
    mission = load("maze")
    for name, source in mission.files_to_copy.items():
        shutil.copy(source, tmp_path / name)
    keys = yaml.safe_load(mission.to_yaml(tmp_path))
    assert keys["world"] == "maze.map" and "boundary" not in keys["area"]
    assert list(keys["robot"]) == [field.name for field in fields(Body)]
    assert contents(saved(mission.to_yaml(tmp_path), tmp_path)) == contents(mission)


def test_a_mission_remembers_its_files_when_the_working_folder_changes(files, monkeypatch):
    monkeypatch.chdir(files.folder)
    mission = load("room.map")
    monkeypatch.chdir("/")
    assert yaml.safe_load(mission.to_yaml(files.folder / "run"))["world"] == "../room.map"


@pytest.mark.parametrize("name", ["room.map", "it's #1: [é], {x}.map", "*a.map", "two\nlines.map"])
def test_a_template_loads_as_its_map_does_whatever_the_map_is_called(files, name):
    path = files.grid(".... ....", name)
    assert contents(saved(template(path, files.folder, 3), files.folder)) == contents(load(path, robots=3))


def test_a_template_of_a_scene_or_a_ros_map_loads_from_its_own_folder(files):
    folder = files.folder / "site"
    for source in ("gallery", files.ros("... ...", origin=(-4, 2, 1))):
        assert contents(saved(template(source, folder), folder)) == contents(load(source))


def test_the_examples_in_a_template_work_when_uncommented(files):
    files.mask("@", resolution=1, origin=(6, 3, 0), name="keep_out_mask")
    text = re.sub(r"(?m)^( +)# ", r"\1", template(files.world, files.folder))
    facts = describe(saved(text, files.folder))
    assert len(facts["keep_out"]) == 2 and len(facts["boundary"]) == 4
    assert (len(facts["faults"]), len(facts["commands"]), facts["noise"]["pose"]) == (2, 2, 0.05)
    assert all(robot["dock"] == robot["start"][:2] for robot in facts["robots"])


def test_a_template_needs_a_map(files):
    files.load()
    with pytest.raises(InputError, match="not a map"):
        template(files.folder / "job.yaml", files.folder)


def test_a_description_is_plain_data_and_its_text_gives_the_same_facts(files):
    mission = load(files.grid(".... .@.."))
    facts = describe(mission)
    assert json.loads(json.dumps(facts, allow_nan=False)) == facts
    assert (facts["free_area_m2"], facts["extent_m"], facts["problems"]) == (63, [12, 6], [])
    text = describe_text(mission)
    assert "63.0 m² free" in text and all(note in text for note in mission.notes)


@pytest.mark.skipif(not (SHARED / "missions").is_dir(), reason="set MULTICAP_SHARED to the public missions")
@pytest.mark.parametrize("group", ["grid", "car", "floor", "peers", "large", "faults"])
def test_public_missions_load_without_problems_and_survive_being_written(tmp_path, group):
    paths = sorted((SHARED / "missions" / group).glob("*.yaml"))
    assert paths
    for path in paths:
        mission = load(path)
        assert describe(mission)["problems"] == []
        assert contents(saved(mission.to_yaml(tmp_path), tmp_path)) == contents(mission)


def test_the_documented_example_loads(tmp_path):
    page = (Path(__file__).parents[3] / "docs/mission-file.md").read_text(encoding="utf-8")
    mission = saved(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1], tmp_path)
    assert [member.name for member in mission.scenario.briefing.team] == ["north", "south"]
