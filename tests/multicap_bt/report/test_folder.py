import errno
import json

import pytest

from multicap_bt import InputError
from multicap_bt._report._folder import PAGE, PICTURE, TRAJECTORY, RunFolder


def fill(folder, text="first"):
    def write(staging):
        for name in (TRAJECTORY, PICTURE, PAGE):
            (staging / name).write_text(text)

    with folder:
        folder.fill({"files": folder.files, "reason": text}, text, write)
    return folder.path


def at(path, copies=None, inputs=(), overwrite=False):
    return RunFolder.at(path, copies or {}, inputs, overwrite)


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_runs_of_one_mission_are_numbered(tmp_path):
    names = [fill(RunFolder.numbered(tmp_path / "runs", "hall", {})).name for _ in range(3)]

    assert names == ["hall", "hall-2", "hall-3"]


@pytest.mark.parametrize("name", ["../up", "..", "a/b", "long" * 200])
def test_any_mission_name_gives_a_folder_directly_under_runs(tmp_path, name):
    assert fill(RunFolder.numbered(tmp_path, name, {})).resolve().parent == tmp_path.resolve()


def test_a_folder_with_anything_in_it_is_refused_unasked(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")

    with pytest.raises(InputError, match=r"not empty.*--overwrite"):
        at(tmp_path)


def test_a_folder_that_a_running_rehearsal_holds_is_refused(tmp_path):
    with at(tmp_path), pytest.raises(InputError, match="not empty"):
        at(tmp_path)


def test_overwriting_replaces_the_earlier_run_and_nothing_else(tmp_path):
    fill(at(tmp_path))
    (tmp_path / "notes.txt").write_text("mine")

    files = contents(fill(at(tmp_path, overwrite=True), "second"))

    assert json.loads(files.pop("summary.json"))["reason"] == "second"
    assert files.pop("notes.txt") == "mine"
    assert set(files.values()) == {"second"}


@pytest.mark.parametrize("name", ["mission.yaml", "summary.json", "hall.map"])
def test_overwriting_spares_a_users_file_that_has_one_of_our_names(tmp_path, name):
    (tmp_path / "elsewhere.map").write_text("another map")
    (tmp_path / name).write_text("mine")

    with pytest.raises(InputError, match="not from an earlier run"):
        at(tmp_path, {"hall.map": tmp_path / "elsewhere.map"}, overwrite=True)


def test_a_map_that_is_already_in_the_folder_stays_the_users(tmp_path):
    source = tmp_path / "hall.map"
    source.write_text("mine")

    files = contents(fill(at(tmp_path, {"hall.map": source}, [source], overwrite=True)))

    assert files["hall.map"] == "mine"
    assert "hall.map" not in json.loads(files["summary.json"])["files"]


@pytest.mark.parametrize("out", ["file", "file/run"])
def test_a_folder_that_cannot_be_made_is_refused(tmp_path, out):
    (tmp_path / "file").write_text("mine")

    with pytest.raises(InputError, match="--out"):
        at(tmp_path / out)


def test_a_rehearsal_that_fails_leaves_no_folder_behind(tmp_path):
    with pytest.raises(ZeroDivisionError), at(tmp_path / "new" / "run"):
        raise ZeroDivisionError

    assert contents(tmp_path) == {}


def test_a_full_disk_is_one_message_and_the_earlier_run_survives(tmp_path):
    def run_out_of_room(staging):
        (staging / TRAJECTORY).write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(fill(at(tmp_path)))

    with pytest.raises(InputError, match="No space left on device"), at(tmp_path, overwrite=True) as folder:
        folder.fill({}, "second", run_out_of_room)

    assert contents(tmp_path) == before


def test_an_export_that_only_the_earlier_run_had_is_removed(tmp_path):
    def write(staging):
        for name in (TRAJECTORY, PICTURE, PAGE, "left.wgs84.geojson"):
            (staging / name).write_text("first")

    with at(tmp_path) as folder:
        folder.fill({}, "", write)
    assert "left.wgs84.geojson" in contents(tmp_path)
    assert "left.wgs84.geojson" not in contents(fill(at(tmp_path, overwrite=True)))
