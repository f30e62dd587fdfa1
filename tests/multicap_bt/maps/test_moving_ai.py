import pytest

from multicap_bt._errors import InputError
from multicap_bt._maps import read_moving_ai

TEXT = "type octile\nheight 2\nwidth 4\nmap\n.@GT\nSOW.\n"
FREE = [[True, False, False, True], [True, False, True, False]]


def read(tmp_path, content, notes=None):
    path = tmp_path / "room.map"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_moving_ai(path, [] if notes is None else notes).tolist()


def test_the_first_row_is_the_top_and_three_characters_are_free(tmp_path):
    assert read(tmp_path, TEXT) == FREE


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        "\n" + TEXT.replace("\n", " \t\n\n"),
        TEXT.rstrip(),
        TEXT + "\x1a",
        "WIDTH 4\nHeight\t2\nMAP\n.@GT\nSOW.\n",
    ],
)
def test_how_the_text_was_saved_makes_no_difference(tmp_path, content):
    assert read(tmp_path, content) == FREE


def test_a_strange_character_is_solid_and_noted(tmp_path):
    notes = []
    assert read(tmp_path, TEXT.replace("@", "█"), notes) == FREE
    assert "'█' read as solid" in notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "ends before the line `map`"),
        (TEXT[:-5], "ends after 1 of 2 rows"),
        (TEXT[:-2], "line 6: the row has 3 cells, but the width is 4"),
        (TEXT + "....\n", "line 7: more rows than the height"),
        (TEXT.replace("@", " "), "line 5: the row has a blank"),
        (TEXT.replace("width 4\n", ""), "no width"),
        (TEXT.replace("width 4", "height 4"), "line 3: did not expect 'height 4'"),
        (TEXT.replace("2", "-2"), "line 2: height is '-2'"),
        (TEXT.replace("2", "0"), "line 2: height is '0'"),
        (TEXT.replace("2", "9" * 5000), "line 2: height is '999"),
        (TEXT.replace("2", "2000000000"), "over the limit of 1,048,576 cells"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_a_broken_map_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=r"room\.map") as refusal:
        read(tmp_path, content)
    assert message in str(refusal.value)
