import json
from xml.etree import ElementTree

import pytest

from multicap_bt import __version__


def test_the_version_is_the_packages(multicap):
    assert multicap("--version").stdout == f"multicap {__version__}\n"


def test_help_lists_the_commands_without_loading_the_simulator(multicap):
    result = multicap("--help", env={"PYTHONPROFILEIMPORTTIME": "1"})

    assert {"rehearse", "init", "check", "tree"} <= set(result.stdout.split())
    assert "typer" in result.stderr
    assert not {"numpy", "numba", "matplotlib", "py_trees"} & set(result.stderr.split())


@pytest.mark.parametrize("arguments", [["rehears"], ["tree", "shrub"], ["rehearse", "--robot"]])
def test_a_mistyped_command_exits_2_and_names_the_word(multicap_here, arguments):
    result = multicap_here(*arguments)

    assert result.returncode == 2
    assert arguments[-1] in result.stderr


def test_init_writes_a_mission_that_check_accepts_from_any_folder(multicap_here):
    written = multicap_here("init", "hall.map", "--out", "plans/hall.yaml", "--robots", 2)
    checked = multicap_here("check", "plans/hall.yaml", "--json")

    description = json.loads(checked.stdout)
    assert (written.returncode, checked.returncode) == (0, 0)
    assert (description["free_area_m2"], len(description["robots"])) == (13 * 3**2, 2)


def test_init_never_replaces_a_file(multicap_here, tmp_path):
    (tmp_path / "mission.yaml").write_text("mine")

    result = multicap_here("init", "hall.map")

    assert result.returncode == 2
    assert "mission.yaml: it already exists" in result.stderr
    assert (tmp_path / "mission.yaml").read_text() == "mine"


def test_check_names_a_misspelt_key(multicap_here, tmp_path):
    (tmp_path / "typo.yaml").write_text("world: hall.map\nrobot: {raduis: 0.5}\n")

    result = multicap_here("check", "typo.yaml")

    assert result.returncode == 2
    assert all(word in result.stderr for word in ("typo.yaml", "raduis", "radius"))


def test_check_exits_1_when_a_robot_has_no_room_to_move(multicap_here, tmp_path):
    (tmp_path / "tight.yaml").write_text(
        "world: hall.map\nrobot: {motion: diff, radius: 1, safety_margin: 0.6}\n"
        "robots: [{name: a, start: [7.5, 4.5, 0]}]\n"
    )

    result = multicap_here("check", "tight.yaml")

    assert result.returncode == 1, result.stderr
    assert "no room to move" in result.stdout


def test_the_robots_tree_shows_the_steps_of_covering(multicap_here):
    text = multicap_here("tree", "robot").stdout

    assert text.startswith("→ ")
    for branch in ("Request tour", "Cover exploring", "Cover explored", "Report completion"):
        assert branch in text


def test_one_subtree_or_the_top_levels_can_be_drawn_alone(multicap_here):
    top = multicap_here("tree", "robot", "--depth", "3").stdout
    cover = multicap_here("tree", "robot", "--subtree", "cover").stdout
    unknown = multicap_here("tree", "robot", "--subtree", "Dance")

    assert "? Stay safe ...\n" in top and "Obey a stop" not in top and "Keep them\n" in top
    assert cover.startswith("→ Cover\n") and "Explored?" in cover and "Stay safe" not in cover
    assert unknown.returncode == 2 and "Stay safe" in unknown.stderr


@pytest.mark.parametrize("name", ["Sense", "Stay safe", "Recover", "Share the road", "Run errands", "Cover"])
def test_each_subtree_reads_in_a_screen(multicap_here, name):
    assert 3 < len(multicap_here("tree", "robot", "--subtree", name).stdout.splitlines()) <= 25


@pytest.mark.parametrize("which", ["robot", "coordinator"])
def test_every_format_draws_the_whole_tree_even_on_an_ascii_terminal(multicap, which):
    text, dot, svg, xml = (
        multicap("tree", which, "--format", form, env={"PYTHONIOENCODING": "ascii"}).stdout
        for form in ("text", "dot", "svg", "xml")
    )

    nodes = len(text.splitlines())
    assert text.startswith("-> ")
    assert dot.count("[label=") == nodes
    assert len(ElementTree.fromstring(svg).findall("*[@class]")) == nodes
    tags = [each.tag for each in ElementTree.fromstring(xml).findall("BehaviorTree//*")]
    assert (
        len(tags) - tags.count("SubTree") - tags.count("AlwaysFailure") == nodes
    )  # that fills an empty slot


def test_a_closed_pipe_is_no_error(multicap, closed_pipe):
    result = multicap("tree", "robot", stdout=closed_pipe)

    assert (result.returncode, result.stderr) == (0, "")
