import os

import pytest

from multicap_bt._errors import InputError
from multicap_bt._maps import locate, read_yaml


def read(tmp_path, content):
    path = tmp_path / "file.yaml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_yaml(path)


def alias_bomb():
    levels = [f"k{n}: &k{n} [{', '.join([f'*k{n - 1}'] * 9)}]" for n in range(1, 12)]
    return "\n".join(["k0: &k0 x", *levels])


def test_scalars_keep_their_spelling_and_only_null_is_interpreted(tmp_path):
    data = read(tmp_path, "a: 010\nb: no\nc: 2024-13-45\nd: ~\ne:\nf: 'null'\n").data
    assert data == {"a": "010", "b": "no", "c": "2024-13-45", "d": None, "e": None, "f": "null"}


def test_merged_keys_give_way_to_own_keys(tmp_path):
    data = read(tmp_path, "a: &base {x: p, y: q}\nb: {y: r, <<: *base}\n").data
    assert data["b"] == {"x": "p", "y": "r"}


def test_a_code_page_is_harmless_in_a_comment(tmp_path):
    assert read(tmp_path, "# café\na: b\n".encode("cp1252")).data == {"a": "b"}


def test_an_error_at_an_absent_key_points_at_the_enclosing_one(tmp_path):
    document = read(tmp_path, "a: b\nlist:\n  - one\n  - {c: d}\n")
    assert str(document.error(("list", 1, "absent"), "Mend it.")).endswith("file.yaml, line 4: Mend it.")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# nothing\n", "empty"),
        ("- a\n", "expected `key: value` lines"),
        ("a: 1\n---\nb: 2\n", "several YAML documents"),
        ("a: 1\nb: 2\na: 3\n", "line 3: 'a' is given twice, first on line 1"),
        ("a:\n\tb: 2\n", "Replace the tabs"),
        ("```yaml\na: 1\n```\n", "Remove the lines of backticks"),
        ('a: "C:\\Users\\me"\n', "single quotes"),
        ("a: [1, 2\nb: 3\n", "from line 1 on"),
        ("a: \x07\n", "control characters"),
        ("[1, 2]: 3\n", "a key must be a plain word"),
        ("a: {<<: b}\n", "alias of a mapping"),
        ("a: !!python/tuple [1]\n", "the tag"),
        ("a: &a [*a]\n", "no finished &a"),
        ("a: café\n".encode("cp1252"), "Save the file as UTF-8"),
        pytest.param(alias_bomb(), "more than 100,000 values", id="alias bomb"),
        pytest.param("a: " + "[" * 40 + "]" * 40, "nested more than 16 deep", id="deep nesting"),
        pytest.param("#" * 2**21, "limit of 1 MB", id="huge"),
    ],
)
def test_bad_yaml_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=r"file\.yaml") as refusal:
        read(tmp_path, content)
    assert message in str(refusal.value)


def test_aliases_cannot_nest_deeper_than_brackets_may(tmp_path):
    chain = "\n".join(["k0: &k0 x", *(f"k{n}: &k{n} [*k{n - 1}]" for n in range(1, 40))])
    with pytest.raises(InputError, match="nested more than 16 deep"):
        read(tmp_path, chain)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_and_not_waited_on(tmp_path):
    os.mkfifo(tmp_path / "pipe.yaml")
    with pytest.raises(InputError, match="no such file"):
        read_yaml(tmp_path / "pipe.yaml")


@pytest.mark.parametrize(
    ("written", "noted"),
    [
        ("maps/café.pgm", False),
        ("maps\\café.pgm", False),
        ("~/maps/café.pgm", False),
        ("maps/CAFÉ.PGM", True),
        ("maps/cafe\N{COMBINING ACUTE ACCENT}.pgm", True),
    ],
)
def test_a_path_from_another_system_finds_its_file(tmp_path, monkeypatch, written, noted):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "maps").mkdir()
    (tmp_path / "maps/café.pgm").touch()
    notes = []
    assert locate(written, tmp_path, notes).samefile(tmp_path / "maps/café.pgm")
    assert bool(notes) == (noted and not (tmp_path / written).exists())


@pytest.mark.parametrize("written", ["", "absent.pgm", "~nobody-here/a.pgm", "a\0b/c", "x" * 5000])
def test_an_impossible_path_finds_nothing(tmp_path, written):
    assert locate(written, tmp_path, []) is None
