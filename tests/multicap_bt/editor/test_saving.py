import copy
import json
import os
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from multicap_bt import InputError
from multicap_bt._editor._file import NO_FILE, MissionFile, Opened
from multicap_bt._editor._sketch import Outlined, Posted

SQUARE = [(1.0, 1.0), (2.5, 1.0), (2.5, 2.0), (1.0, 2.0)]
USUAL = """\
# Café floor, by Zoë
version: 1
world:   office    # as surveyed
area:
  keep_out:        # wet
    - [[39.00, 33], [54, 33], [54, 57]]   # the pond
    # - [[0, 0], [1, 0], [1, 1]]
    - pond.geojson
  zone: []         # all
robots:
- name: north      # the old one
  start: [1.50, 88.5, 0]
  radius: 7e-1
- {start: [4.5, 88.5], dock: start}  # no name
faults:
  - {at: 5, kind: lidar_loss, robot: north}  # seen twice
"""
LAYOUTS = [
    USUAL,
    "world: office # and no more",
    "world: office\narea:  # later\nrobots:\n# none\n",
    '{"world": "office", "area": {"zone": [[0, 0], [9, 0], [9, 9]]}, "robots": [{"name": "a"}]}',
    "---\nworld: office\narea: {keep_out: , zone: {corners: [[0, 0], [9, 0], [9, 9]]}}  # flow\n...\n",
    "world: office\narea:\n    zone:\n"
    "    - - [0, 0]  # one - corner\n      - [9, 0]\n      - [9, 9]  # last\n"
    "robots: [\n  {name: a},  # first\n  {name: '007', dock: [3, 3]},  # second\n]\n",
    "robots:\n  -   # lone dash\n    dock: [3, 3]\n    name: a\n  - dock: none\nworld: >-\n  office\n",
]
SAVED = {
    "plain": lambda text: text.encode(),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig") + b"\x1a",
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "latin-1": lambda text: text.encode("latin-1"),
}


def opened(raw):
    return Opened.of(Path("mission.yaml"), raw)


def unnumbered(sketch):
    return [
        [replace(each, source=None) for each in part]
        for part in (sketch.zone, sketch.keep_out, sketch.robots)
    ]


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_an_edit_changes_its_own_characters_alone_in_the_files_own_encoding(save):
    mission = opened(save(USUAL))
    sketch = copy.deepcopy(mission.sketch)
    assert mission.edited(sketch) == save(USUAL)

    sketch.keep_out[0].corners[1] = (55.5, 33.0)
    sketch.zone.append(Outlined(name="no", corners=SQUARE))
    sketch.robots[0].name, sketch.robots[0].dock = "west", (7.5, 88.5)

    assert mission.edited(sketch) == save(
        USUAL.replace("[54, 33]", "[55.5, 33]")
        .replace(
            "[]         # all\n",
            "\0        # all\n    - {name: 'no', corners: [[1, 1], [2.5, 1], [2.5, 2], [1, 2]]}\n",
        )
        .replace(" \0", " ")
        .replace("north", "west")
        .replace("7e-1\n", "7e-1\n  dock: [7.5, 88.5]\n")
    )


@settings(max_examples=120)
@given(st.sampled_from(LAYOUTS), st.data())
def test_any_edit_of_any_layout_reads_back_as_drawn_and_keeps_every_comment(text, data):
    mission = opened(text.encode())
    sketch = copy.deepcopy(mission.sketch)
    names = st.sampled_from(["", "<b>x</b>", "a: [b] #c", "null", "1.50", "é\n'\""])
    for step in range(data.draw(st.integers(1, 4))):
        part = data.draw(st.sampled_from([sketch.zone, sketch.keep_out, sketch.robots]))
        act = data.draw(st.sampled_from(["add", "remove", "change"] if part else ["add"]))
        if act == "add":
            part.append(Posted(f"n{step}") if part is sketch.robots else Outlined(corners=SQUARE))
        at = data.draw(st.integers(0, len(part) - 1))
        if act == "remove":
            del part[at]
        elif part is sketch.robots:
            dock = data.draw(st.sampled_from([None, (2.0, -1e-05)]))
            part[at] = replace(part[at], name=f"m{step}", start=(1.5, step, 0.0), dock=dock)
        elif not part[at].file:
            part[at] = replace(
                part[at], name=data.draw(names), corners=SQUARE[data.draw(st.integers(0, 1)) :]
            )

    after = mission.edited(sketch)

    assert unnumbered(opened(after).sketch) == unnumbered(sketch)
    assert all(comment in after.decode() for comment in re.findall("#.*", text))
    assert opened(after).document.data["world"] == "office"
    assert not text.startswith("{") or json.loads(after)


def test_an_alias_is_changed_alone_and_a_change_that_would_spread_from_an_anchor_is_refused():
    mission = opened(b"world: office\narea:\n  keep_out: [&p [[0, 0], [9, 0], [9, 9]]]\n  zone: [*p]\n")
    moved = [replace(mission.sketch.zone[0], corners=SQUARE[1:])]

    after = opened(mission.edited(replace(mission.sketch, zone=moved))).sketch

    assert (after.zone, after.keep_out) == (moved, mission.sketch.keep_out)
    with pytest.raises(InputError, match="&anchor"):
        mission.edited(replace(mission.sketch, keep_out=moved))


def test_saving_keeps_a_link_and_its_mode_and_never_goes_over_another_change(tmp_path):
    (real := tmp_path / "real.yaml").write_bytes(b"world: office\n")
    real.chmod(0o640)
    (link := tmp_path / "link.yaml").symlink_to(real)
    file = MissionFile(link)

    saved = file.save(b"world: maze\n", file.read()[1])

    assert (
        link.is_symlink() and real.read_bytes() == b"world: maze\n" and real.stat().st_mode & 0o777 == 0o640
    )
    real.write_bytes(b"world: gallery\n")
    for over in saved, NO_FILE:
        with pytest.raises(InputError, match="has been changed since"):
            file.save(b"world: office\n", over)
    assert real.read_bytes() == b"world: gallery\n"


def test_a_full_disk_leaves_the_file_whole_and_nothing_beside_it(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "mission.yaml").write_bytes(b"world: office\n")
    monkeypatch.setattr(os, "fsync", full)

    with pytest.raises(InputError, match="No space left"):
        MissionFile(path).save(b"world: maze\n", MissionFile(path).read()[1])
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"world: office\n"
