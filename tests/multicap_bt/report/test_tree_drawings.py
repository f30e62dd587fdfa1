from itertools import combinations
from xml.etree import ElementTree

import pydot
import pytest
from py_trees.behaviours import Success
from py_trees.composites import Selector, Sequence
from py_trees.decorators import Inverter

from multicap_bt._report._tree_formats import as_dot, as_text
from multicap_bt._report._tree_svg import as_svg

SVG = "{http://www.w3.org/2000/svg}"
AWKWARD = '<b>"a" & b\\'


@pytest.fixture
def root():
    halt = Sequence("Halt", memory=False, children=[Success("Stop?"), Success("Stop")])
    decide = Selector("Decide", memory=False, children=[halt, Inverter("Not", Success("Idle"))])
    return Sequence("Robot", memory=True, children=[decide, Success("Report back")])


def test_text_marks_sequences_and_selectors(root):
    assert as_text(root).splitlines() == [
        "→ Robot",
        "├─ ? Decide",
        "│  ├─ → Halt",
        "│  │  ├─ Stop?",
        "│  │  └─ Stop",
        "│  └─ ◇ Not",
        "│     └─ Idle",
        "└─ Report back",
    ]
    assert as_text(root, ascii_only=True).isascii()


@pytest.mark.filterwarnings("ignore::DeprecationWarning:pydot")
def test_dot_has_a_node_for_each_behaviour_even_when_names_repeat():
    (graph,) = pydot.graph_from_dot_data(as_dot(Sequence(AWKWARD, True, [Success("Go"), Success("Go")])))

    assert [(e.get_source(), e.get_destination()) for e in graph.get_edges()] == [("n0", "n1"), ("n0", "n2")]
    assert graph.get_node("n0")[0].get_label() == r'"→ <b>\"a\" &amp; b\\"'


def test_svg_boxes_never_overlap_and_lie_within_the_picture(root):
    picture = ElementTree.fromstring(as_svg(root))

    boxes = [
        [float(r.get(k)) for k in ("x", "y", "width", "height")] for r in picture.findall(f"*/{SVG}rect")
    ]
    assert len(boxes) == 8
    for (x, y, w, h), (other_x, other_y, other_w, other_h) in combinations(boxes, 2):
        assert x + w < other_x or other_x + other_w < x or y + h < other_y or other_y + other_h < y
    assert all(
        x + w < float(picture.get("width")) and y + h < float(picture.get("height")) for x, y, w, h in boxes
    )


def test_names_stay_text_in_svg():
    leaf = Success(AWKWARD + "\x1b")

    assert ElementTree.fromstring(as_svg(leaf)).find(f"*/{SVG}text").text == AWKWARD + " "
