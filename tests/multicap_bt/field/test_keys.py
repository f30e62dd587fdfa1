import codecs
import logging
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import pytest

from multicap_bt import InputError, field
from multicap_bt._cli._field import make_key
from multicap_bt._field._keys import checked_key, read_key
from multicap_bt._field._store import FileStore
from multicap_bt.sim._computing import SimClock


@pytest.fixture
def file(tmp_path):
    make_key(tmp_path / "fleet.key")
    return tmp_path / "fleet.key"


def test_a_key_is_its_owners_alone_and_is_neither_shown_nor_replaced(capsys, file):
    text = file.read_text()

    make_key(file.with_name("other"))
    with pytest.raises(InputError, match="exists"):
        make_key(file)

    assert file.stat().st_mode & 0o777 == 0o600 and len(read_key(file)) == 32
    assert file.read_text() == text != file.with_name("other").read_text()
    assert text.strip() not in "".join(capsys.readouterr())


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: codecs.BOM_UTF8 + text.upper().encode(),
        lambda text: f" {text}\n".encode("utf-16"),
        bytes.fromhex,
    ],
    ids=["CRLF", "BOM and capitals", "UTF-16", "raw"],
)
def test_a_key_means_the_same_however_it_was_saved(file, saved):
    assert checked_key(saved(file.read_text())) == read_key(file)


@pytest.mark.parametrize("key", [b"", b"short", b" " * 40, bytes(5000), "a" * 64])
def test_what_is_no_key_is_refused_and_not_taken_for_none(key):
    with pytest.raises(InputError, match="bytes"):
        checked_key(key)


def test_a_coordinator_with_a_key_counts_what_is_unsigned_and_one_without_warns_once(file, caplog):
    unsigned = b'{"type":"Command","header":{"sender":"operator"},"verb":"abort"}'
    radio = SimpleNamespace(send=lambda to, data: None, receive=lambda: [unsigned])

    with (
        caplog.at_level(logging.WARNING),
        field.Coordinator("maze", radio, SimClock(), key=file.read_bytes()) as coordinator,
    ):
        coordinator.tick()
        assert coordinator.dropped == {"unsigned": 1} and "no key" not in caplog.text
    with field.Coordinator("maze", radio, SimClock()) as coordinator:
        coordinator.tick(), coordinator.tick()
    assert caplog.text.count("no key") == 1


def test_a_robots_store_outlives_it_and_takes_over_no_other_file(tmp_path):
    with closing(FileStore(tmp_path / "r1.sqlite")) as store:
        store.append(b"one"), store.append(b"\0two")
    with closing(FileStore(tmp_path / "r1.sqlite")) as store:
        assert store.read() == [b"one", b"\0two"]
        store.clear()
        assert store.read() == []

    with closing(sqlite3.connect(tmp_path / "other.sqlite")) as other:
        other.execute("CREATE TABLE theirs (id)")
    with pytest.raises(InputError, match="not a robot's"):
        FileStore(tmp_path / "other.sqlite")
