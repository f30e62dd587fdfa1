"""The tutorial is followed to the letter, and every link of the manual leads somewhere."""

import json
import re
import shlex
import shutil
import signal
import sys
import urllib.request
from pathlib import Path

import pytest

from multicap_bt._cli import _app, _plan, _view
from multicap_bt._mission import describe, load

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
BLOCK = re.compile(r"```(\w*)\n(.*?)```", re.S)


def asking(notice):
    """For the server whose link a command printed."""
    url, token = re.search(r"(http://127\.0\.0\.1:\d+/)(?:#token=(\S+))?", notice).groups()

    def ask(path, body=None):
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(url + path, data, {"Authorization": f"Bearer {token}"})
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return json.load(response)

    return ask


def draw(notice):
    """What the page sends for the tutorial's clicks. The editor's own tests make such clicks."""
    ask = asking(notice)
    opened = ask("api/open", {})
    sketch = {
        "zone": [ask("api/room", {"base": opened["base"], "at": [2, 2]}) | {"name": "living room"}],
        "keep_out": [{"corners": [[0, 0], [1.5, 0], [1.5, 1.2], [0, 1.2]]}],
        "robots": [{"name": "r1", "start": [4, 1.3, 0]}, {"name": "r2", "start": [4, 2.3, 0]}],
    }
    assert "over" in ask("api/save", {"base": opened["base"], "over": opened["over"], "sketch": sketch})


def test_the_tutorial_works_as_written(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples/tutorial", tmp_path / "examples/tutorial")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr(signal, "signal", lambda *_: signal.SIG_DFL)
    viewed, said = [], ""
    monkeypatch.setattr(_plan, "serve_until_interrupted", draw)
    monkeypatch.setattr(_view, "serve_until_interrupted", lambda text: viewed.append(asking(text)("api/run")))

    for language, text in BLOCK.findall((ROOT / "docs/tutorial.md").read_text("utf-8")):
        if language == "text":
            assert set(text.splitlines()) <= set(said.splitlines())
        elif language == "python":
            Path("camera.py").write_text(text)
        elif language == "yaml":
            mission = Path("mission.yaml")
            mission.write_text(
                mission.read_text("utf-8").replace(f"# {text.lstrip()}", text.lstrip()), "utf-8"
            )
        for words in map(shlex.split, text.splitlines() if language == "sh" else ()):
            if words[0] == "cp":
                shutil.copytree(*words[2:])
            elif words[0] == "cd":
                monkeypatch.chdir(words[1])
            else:
                monkeypatch.setattr(sys, "argv", words)
                assert words[0] == "multicap" and not _app.run(), words
                said = capsys.readouterr().out
    sys.modules.pop("camera")

    clean, broken, photos = (
        json.loads(Path(run, "summary.json").read_bytes()) for run in ("clean", "broken", "photos")
    )
    assert [zone["name"] for zone in clean["zones"]] == ["living room"] and len(viewed) == 2
    assert clean["covered_fraction"] > 0.99 and broken["covered_fraction"] > 0.99
    assert "gave back its ground" in broken["faults"][0]["done"]
    assert {found["robot"] for found in photos["findings"]} == {"r1", "r2"}
    assert Path("checked.png").exists() and Path("photos/findings.geojson").exists()


def test_the_first_robots_mission_is_sound(tmp_path):
    text = dict(BLOCK.findall((ROOT / "docs/first-robot.md").read_text("utf-8")))["yaml"]
    (tmp_path / "site.yaml").write_text(text)
    assert describe(load(tmp_path / "site.yaml"))["problems"] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    for link in re.findall(r"\]\(((?!https?:)[^)]+)\)", BLOCK.sub("", page.read_text("utf-8"))):
        file, _, anchor = link.partition("#")
        yield (page.parent / (file or page.name)).resolve(), anchor


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    broken = [
        (target.name, anchor)
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_index_has_every_page_and_every_picture_is_shown():
    docs = ROOT.resolve() / "docs"
    assert set(docs.glob("*.md")) - {target for target, _ in links(docs / "index.md")} == {docs / "index.md"}
    assert set(docs.glob("images/*")) <= {target for page in PAGES for target, _ in links(page)}
