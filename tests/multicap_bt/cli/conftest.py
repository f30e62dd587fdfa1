import os
import subprocess
import sys

import pytest

from multicap_bt._cli._app import run

HALL = """\
type octile
height 3
width 5
map
..@..
.....
..@..
"""


class Terminal:
    """Runs the real command in a folder that holds hall.map."""

    def __init__(self, folder):
        self.folder = folder

    def start(self, *arguments, env=None, **options):
        return subprocess.Popen(
            [sys.executable, "-m", "multicap_bt", *map(str, arguments)],
            cwd=self.folder,
            env=os.environ | {"PYTHONIOENCODING": "utf-8"} | (env or {}),
            encoding="utf-8",
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options,
        )

    def __call__(self, *arguments, **options):
        return self.finish(self.start(*arguments, **options))

    def finish(self, process):
        try:
            stdout, stderr = process.communicate(timeout=600)
        finally:
            process.kill()
        assert "Traceback" not in (stderr or ""), stderr
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


@pytest.fixture
def multicap(tmp_path):
    (tmp_path / "hall.map").write_text(HALL)
    return Terminal(tmp_path)


@pytest.fixture
def multicap_here(multicap, monkeypatch, capsys):
    """The same command in this process, which saves seconds of loading where no signal or stream matters."""

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["multicap", *map(str, arguments)])
        return subprocess.CompletedProcess(arguments, run() or 0, *capsys.readouterr())

    monkeypatch.chdir(multicap.folder)
    return call


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)
