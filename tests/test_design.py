"""The rules of docs/concepts.md and CONTRIBUTING.md that no linter checks."""

import ast
import pickle
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from multicap_bt._recording import _probe
from multicap_bt.sim._rehearsal import Rehearsal
from multicap_bt.sim._script import Fault, ScriptedCommand
from multicap_bt.trees import _nodes
from multicap_bt.trees._assembly import PLANNERS
from multicap_bt.trees._jobs import JobSlot, Memo
from tests.scripted import finish, scripted
from tests.sim.test_floors import two_rooms
from tests.worlds import CLEANER, drawn, floor_scenario

CHECKOUT = Path(__file__).parents[1]
OWNERS = {
    "robot.safety": ("_control/_safety", "_control/_hazards"),
    "robot.recovery": ("_control/_recovery", "_control/_looking", "_control/_backing"),
    "robot.road": ("_traffic/",),
    "robot.errands": ("_paths/_errands",),
    "robot.covering": ("_patterns/",),
    "fleet.commands": ("_coordinator/_commands", "_coordinator/_saving"),
    "fleet.merging": ("_mapping/_merging", "_graph"),
    "fleet.wrap_up": ("_coverage/", "_coordinator/_saving"),
}


def sources(*folders):
    paths = {path.resolve() for folder in folders for path in (CHECKOUT / folder).rglob("*.py")}
    return {path.relative_to(CHECKOUT.resolve()).as_posix(): path.read_text("utf-8") for path in paths}


def test_no_class_name_has_two_meanings():
    texts = sources("planners", "hardware", "trees", "sim", "multicap_bt").values()
    names = Counter(
        name for text in texts for name in re.findall(r"(?m)^(?:class )?([A-Z][a-z]\w*)(?: =|[(:])", text)
    )
    assert len(names) > 200 and [name for name, count in names.items() if count > 1] == []


def test_only_the_assembly_asks_which_planner_it_is_or_whether_this_is_a_floor():
    texts = sources("planners", "trees")
    floor = r"is_floor\b|isinstance\(.*(Floor|Swept|FreeForm)"
    planner = r"planner\]|planner (==|!=|in |is )|own_planner"
    for question in floor, planner:
        asking = {
            path
            for path, text in texts.items()
            if re.search(question, re.sub(r'(?s)""".*?"""|#[^\n]*', "", text))
        }
        assert asking == {"trees/_assembly.py", "trees/_briefing.py"}


@pytest.mark.parametrize("part", OWNERS)
def test_each_part_of_the_state_is_written_only_by_its_own_leaves(part):
    short = part.partition(".")[2]
    writers = {
        path
        for path, text in sources("trees").items()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and ast.unparse(node.value) in (part, short)
    }
    assert writers
    assert [
        p for p in writers if not p.removeprefix("trees/").startswith(OWNERS[part]) and "_state" not in p
    ] == []


class Snapshot(pickle.Pickler):
    """Of all that a station holds, but for its devices and what it has merely remembered to save time."""

    def __init__(self, state):
        self.chunks = []
        super().__init__(self)
        self.dump(
            {key: value for key, value in vars(state).items() if key not in ("devices", "jobs", "clock")}
        )

    def write(self, data):
        self.chunks.append(bytes(data))

    def persistent_id(self, value):
        home = type(value).__module__
        if home.startswith("transitions"):
            return value.state
        is_outside = home.startswith(("multicap_bt.sim", "multicap_bt.hardware", "msgspec.json"))
        if (
            is_outside
            or isinstance(value, Memo | JobSlot)
            or (callable(value) and not isinstance(value, type))
        ):
            return "left out"
        return None

    def reducer_override(self, value):
        if type(value).__name__ == "SubareaGraph":
            return dict, ({"nodes": value.nodes, "edges": value.edges},)
        return NotImplemented


def test_a_condition_changes_nothing(monkeypatch):
    asked, make = Counter(), _nodes.Condition.__init__

    def watched(self, name, ask, state, *reads):
        def comparing(state):
            if state.now % 1 and not 3.5 < state.now < 4.5:  # a snapshot is slow
                return ask(state)
            before, answer = Snapshot(state).chunks, ask(state)
            asked[name, answer[0]] += 1
            if Snapshot(state).chunks != before:
                changed.add(name)
            return answer

        make(self, name, comparing, state, *reads)

    changed = set()
    monkeypatch.setattr(_nodes.Condition, "__init__", watched)
    script = (
        Fault("battery_low", 1.0, None, "r1", level=0.1),
        Fault("lidar_loss", 2.7, 3.0, "r2"),
        ScriptedCommand(7.0, "pause"),
        ScriptedCommand(8.0, "resume"),
    )
    settings = {"robot": {"dock": (1.5, 4.5)}, "briefing": {"return_home": True}, "hand_back": 0.95}
    assert finish(Rehearsal(scripted("1...  ...2", *script, motion="diff", **settings))).outcome == "complete"
    held = {name for name, holds in asked if holds}
    assert held >= {"Battery low?", "Held too long?", "Paused or stopped?", "Robots out of place?"}
    assert changed == set()


def test_each_leaf_declares_data_that_its_station_has():
    rehearsal = Rehearsal(drawn("1."))
    robot, coordinator = rehearsal.robots["r1"].runner, rehearsal.coordinator.runner
    for root, data in (
        (robot.root, _probe.robot_data(robot)),
        (coordinator.root, _probe.coordinator_data(rehearsal.fleet)),
    ):
        assert {key for node in root.iterate() for key in getattr(node, "reads", ())} == data.keys() - {
            "mood"
        }


@pytest.mark.parametrize("is_floor", [False, True], ids=["cells", "floor"])
@pytest.mark.parametrize("planner", PLANNERS)
def test_every_planner_runs_through_the_same_nodes(planner, is_floor):
    drawing = "1.#...  ..#.#.  ....#.  ##.##.  ......"
    rehearsal = Rehearsal(
        floor_scenario(
            two_rooms(), [(0.6, 0.6)], replace(CLEANER, lidar_range=1.5), planner=planner, subarea_cells=6
        )
        if is_floor
        else drawn(drawing, subarea_cells=3, planner=planner)
    )
    unused = {"Request tour", "Go to subarea", "Cover explored", "Report completion", "Share out tours (VRP)"}
    unused |= {"Cover exploring"} if planner.startswith(("multicap", "balanced")) else set()
    while unused and not rehearsal.is_over:
        rehearsal.step()
        for runner in rehearsal.robots["r1"].runner, rehearsal.coordinator.runner:
            unused -= {
                node.name for node in runner.root.iterate() if node.status.name in ("RUNNING", "SUCCESS")
            }
    assert unused == set()
