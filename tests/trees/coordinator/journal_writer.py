"""Runs a mission on a journal file, sending each cell once a robot has had it acknowledged."""

import sys
from pathlib import Path
from types import SimpleNamespace

from multicap_bt.sim._rehearsal import Rehearsal
from multicap_bt.sim._script import Fault
from tests.scripted import scripted

SCENARIO = scripted(
    "1" + "." * 29 + ("  " + "." * 30) * 28 + "  2" + "." * 29, Fault("coordinator_restart", 1e9)
)


def on_journal(folder):
    rehearsal = Rehearsal(SCENARIO)
    station = rehearsal.coordinator
    station.close()
    station._disk = SimpleNamespace(name=folder, cleanup=lambda: None)
    station.runner = station._boot()
    return rehearsal


def work(folder, pipe):
    rehearsal, told = on_journal(Path(folder)), set()
    while not rehearsal.is_over:
        rehearsal.step()
        for station in rehearsal.robots.values():
            link = station.runner.robot.link
            for cell in link.covered - link.unconfirmed - told:
                pipe.send(cell)
                told.add(cell)
    sys.exit("the mission was to outlast the test")
