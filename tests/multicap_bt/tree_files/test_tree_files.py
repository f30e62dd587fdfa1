"""Trees as XML: out, through BehaviorTree.CPP's own parser, and back in."""

import json
from xml.etree import ElementTree

import pytest
from py_trees.behaviour import Behaviour
from py_trees.common import Status

import multicap_bt
from multicap_bt import InputError
from multicap_bt._tree_files._executive import read_executive
from multicap_bt._tree_files._write import as_xml
from multicap_bt.trees._editing._blueprint import UNCHANGED, tag_of
from multicap_bt.trees._editing._catalogue import BUILT_IN, VOCABULARY
from multicap_bt.trees._nodes import Action, Condition, downwards
from multicap_bt.trees._outline import outline
from tests.multicap_bt.cli.conftest import multicap, multicap_here  # noqa: F401

KINDS = "robot", "coordinator"
SLOT = "<AlwaysFailure />"
OWN = """
from py_trees.behaviour import Behaviour
from py_trees.common import Status

class Sample(Behaviour):
    def __init__(self, robot, depth: float, label: str = "soil", wet=False):
        super().__init__("Sample")
        self.robot, self.data = robot, {"depth": depth, "label": label, "wet": wet}

    def update(self):
        self.robot.note("sample", self.data)
        return Status.SUCCESS
"""
VISITS = """<Once><Sequence name="Prüfen &lt;b&gt;"><SetBlackboard output_key="row" value="1.5"/>
<SubTree ID="Visit" x="13.5" y="{row}"/><SubTree ID="Visit" x="1.5" y="7.5"/></Sequence></Once>"""
VISIT = """<BehaviorTree ID="Visit"><Sequence><GoTo x="{x}" y="{y}" yaw=""/><Sleep msec="500"/>
<Action ID="Sample" depth="0.3" label="007" wet="true"/></Sequence></BehaviorTree>"""


def edited(old=SLOT, new=SLOT, more="", kind="robot"):
    text = as_xml(kind, UNCHANGED)
    assert old in text
    return text.replace(old, new, 1).replace("<TreeNodesModel>", f"{more}<TreeNodesModel>")


@pytest.fixture
def here(multicap_here, tmp_path, monkeypatch):  # noqa: F811
    (tmp_path / "sampler.py").write_text(OWN)
    (tmp_path / "own.xml").write_text(edited(new=VISITS, more=VISIT), encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    return multicap_here


@pytest.mark.parametrize("kind", KINDS)
def test_behaviortree_cpp_loads_an_exported_tree(kind, here):
    cpp = pytest.importorskip("behaviortreepy")
    text, factory = here("tree", kind, "--format", "xml").stdout, cpp.BehaviorTreeFactory()
    document = ElementTree.fromstring(text)
    for model in document.find("TreeNodesModel"):
        getattr(factory, f"register_simple_{model.tag.lower()}")(
            model.get("ID"), lambda *_: cpp.NodeStatus.SUCCESS
        )

    factory.register_behavior_tree_from_text(text)
    factory.create_tree(kind.capitalize())

    assert len(factory.registered_behavior_trees()) > 3
    assert document.find("TreeNodesModel/Action[@ID='Wait']/input_port").get("name") == "seconds"


def test_each_tag_stands_for_one_thing():
    for kind in KINDS:
        leaves = [node for node in downwards(outline(kind)) if isinstance(node, Action | Condition)]
        meanings = {(tag_of(node), getattr(node, "_act", None) or node._ask) for node in leaves}
        tags = [tag.lower() for tag in (*(tag for tag, _ in meanings), *BUILT_IN, *VOCABULARY[kind])]
        assert len(set(tags)) == len(tags)


def test_exported_trees_loaded_back_give_the_same_trajectory_byte_for_byte(here, tmp_path):
    script = "faults: [{at: 2, kind: behaviour_error, robot: r2, for: 1}]"
    (tmp_path / "m.yaml").write_text(f"world: hall.map\n{script}\n")
    multicap_bt.rehearse("m.yaml", out="a")

    multicap_bt.rehearse("m.yaml", out="b", tree=[f"a/{kind}-tree.xml" for kind in KINDS])

    for name in "trajectory.csv", "robot-tree.xml", "coordinator-tree.xml":
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    assert multicap_bt.replay("b", "r2").difference is None


def test_a_tree_with_subtrees_ports_and_an_own_node_runs_is_kept_and_replays_with_or_without_its_code(
    here, tmp_path
):
    own = "--tree", "own.xml", "--node", "sampler:Sample"

    assert "Findings" in here("rehearse", "hall.map", "--robots", "1", "--out", "run", *own).stdout

    features = json.loads((tmp_path / "run/findings.geojson").read_text())["features"]
    places = [round(value, 1) for each in features for value in each["geometry"]["coordinates"]]
    assert places == [13.5, 1.5, 1.5, 7.5]
    assert features[0]["properties"]["data"] == {"depth": 0.3, "label": "007", "wet": True}
    assert (
        "Prüfen <b> > Sequence > Go to (13.5, …)"
        in here("explain", "run", "--robot", "r1", "--at", "3").stdout
    )
    assert "Prüfen <b>" in here("tree", "robot", "--tree", "run/robot-tree.xml", *own[2:]).stdout
    assert here("replay", "run").returncode == here("replay", "run", *own[2:]).returncode == 0
    (tmp_path / "other.xml").write_text(
        edited(new=VISITS.replace("13.5", "4.5"), more=VISIT), encoding="utf-8"
    )
    assert here("replay", "run", "--tree", "other.xml", *own[2:]).returncode == 1


def test_compare_takes_a_tree_and_does_not_mistake_its_runs_for_those_without(here, tmp_path):
    command = (
        "compare",
        "hall.map",
        "--planner",
        "nearest",
        "--robots",
        "1",
        "--seeds",
        "1",
        "--jobs",
        "1",
        "--out",
        "c",
    )

    plain, changed = here(*command), here(*command, "--tree", "own.xml", "--node", "sampler:Sample")

    assert plain.returncode == changed.returncode == 0 and plain.stdout != changed.stdout


def test_a_standard_branch_can_be_taken_out(here, tmp_path):
    (tmp_path / "idle.xml").write_text(edited('<SubTree ID="Cover" _autoremap="true" />', ""))
    (tmp_path / "m.yaml").write_text("world: hall.map\nlimits: {mission: 10}\n")

    assert multicap_bt.rehearse("m.yaml", tree="idle.xml").path_length_m == 0


@pytest.mark.parametrize("saved", ["utf-8-sig", "utf-16", "lower", "crlf", "blank lines"])
def test_a_file_reads_the_same_however_it_was_saved(saved, tmp_path):
    text = edited(new='<IsAfter name="später?" seconds="2"/>')
    other = {
        "lower": text.replace("IsAfter", "isafter").replace("seconds=", "Seconds="),
        "blank lines": f"\n {text}",
    }
    other = other.get(saved, text.replace("\n", "\r\n"))
    (tmp_path / "a.xml").write_bytes(text.encode())
    (tmp_path / "b.xml").write_bytes(other.encode(saved if saved.startswith("utf") else "utf-8"))

    one, two = (as_xml("robot", read_executive(tmp_path / name).robot) for name in ("a.xml", "b.xml"))

    assert one == two.replace("Seconds=", "seconds=") and "später?" in one


BOMB = "".join(
    f'<BehaviorTree ID="T{n}"><Sequence>' + f'<SubTree ID="T{n + 1}"/>' * 9 + "</Sequence></BehaviorTree>"
    for n in range(9)
)
SAFETY = '<SubTree ID="StaySafe" _autoremap="true" />'


@pytest.mark.parametrize(
    ("change", "at", "says"),
    [
        ((SLOT, "<Wiat/>"), "<Wiat", "no node Wiat. Did you mean Wait"),
        ((SLOT, '<Action ID="os:system"/>'), "os:", "no node os:system"),
        ((SAFETY, ""), 'name="Decide"', "Decide lacks Stay safe"),
        ((SAFETY, f"<Idle/>{SAFETY}"), "<Idle/>", "Idle stands where Decide needs Stay safe"),
        (("<CutTheDrive ", "<FollowPath "), "Cut the drive", "needs Cut the drive here"),
        (
            ('<ReactiveFallback name="Decide">', '<ReactiveFallback name="Decide"><Send/>'),
            "<Send",
            "no node Send",
        ),
        (('<Idle name="Idle" />', '<GoTo x="1" y="1"/>'), "<GoTo", "only under Your branches"),
        ((SLOT, '<GoTo x="1"/>'), "<GoTo", "give it the port y"),
        ((SLOT, '<GoTo x="1,5" y="1"/>'), "<GoTo", "x is '1,5'; give a number"),
        ((SLOT, '<GoTo x="nan" y="1"/>'), "<GoTo", "x is nan"),
        ((SLOT, '<Wait secs="1"/>'), "<Wait", "no port secs; its ports are: seconds"),
        ((SLOT, "<Once/>"), "<Once", "takes one child, but has 0"),
        ((SLOT, '<Idle _skipIf="1"/>'), "_skipIf", "is a script"),
        ((SLOT, '<SubTree ID="Robot"/>'), 'ID="Robot"/', "holds itself"),
        (("<TreeNodesModel>", '<include path="b.xml"/><TreeNodesModel>'), "<include", "in this one file"),
        (("<root ", '<!DOCTYPE root [<!ENTITY a "b">]><root '), "DOCTYPE", "DOCTYPE is not read"),
        (('multicap_format="1"', 'multicap_format="2"'), "<root", "Upgrade"),
        ((SLOT, "<Once>" * 5000), "<Once>", "40 levels"),
        (
            (SLOT, '<SubTree ID="T0"/>', f'{BOMB}<BehaviorTree ID="T9"><Idle/></BehaviorTree>'),
            "T9",
            "1,000 nodes",
        ),
        ((SLOT, "<Wait seconds=1/>"), "<Wait", "not valid XML"),
    ],
)
def test_a_bad_tree_is_refused_by_name_and_line(change, at, says, tmp_path):
    (path := tmp_path / "bad.xml").write_text(text := edited(*change))

    with pytest.raises(InputError, match=says) as refusal:
        read_executive(path)

    assert str(refusal.value).startswith(f"{path}, line {text[: text.index(at)].count(chr(10)) + 1}:")


def test_the_coordinator_cannot_be_made_to_ignore_a_stop(tmp_path):
    (path := tmp_path / "bad.xml").write_text(
        edited('<ObeyTheOperator name="Obey the operator" />', "", kind="coordinator")
    )

    with pytest.raises(InputError, match="Listen lacks Obey the operator"):
        read_executive(path)


def test_a_node_that_is_added_outside_the_catch_still_only_stands_the_robot_down(here, tmp_path):
    class Bug(Behaviour):
        def __init__(self, robot):
            super().__init__("Bug")
            self.robot = robot

        def update(self):
            return Status.FAILURE if self.robot.time != 1.0 else 1 / 0

    (tmp_path / "bug.xml").write_text(edited(SAFETY, f"{SAFETY}<Bug/>"))

    run = multicap_bt.rehearse("hall.map", robots=1, tree="bug.xml", nodes={"Bug": Bug})

    assert run.outcome == "complete" and run.summary["incidents"][0]["code"] == "behaviour_failed"
