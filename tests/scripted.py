"""Rehearsals with faults and commands, and what to ask of them."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from multicap_bt.sim._rehearsal import Rehearsal
from multicap_bt.sim._script import Fault, ScriptedCommand
from multicap_bt.trees._editing._blueprint import TreeChanges
from tests.worlds import drawn

HALL = "1.......  ........  .......2"


def scripted(drawing, *script, motion="grid", robot=None, briefing=None, **limits):
    """`robot` changes r1's Member, and `briefing` the Briefing."""
    scenario = drawn(drawing, motion, **limits)
    first, *rest = scenario.briefing.team
    return replace(
        scenario,
        briefing=replace(scenario.briefing, team=(replace(first, **robot or {}), *rest), **briefing or {}),
        faults=tuple(entry for entry in script if isinstance(entry, Fault)),
        commands=tuple(entry for entry in script if isinstance(entry, ScriptedCommand)),
    )


def with_branches(scenario, robot=(), coordinator=()):
    return replace(scenario, trees={"robot": TreeChanges(robot), "coordinator": TreeChanges(coordinator)})


def run_until(rehearsal, time):
    while not rehearsal.is_over and rehearsal.clock.now() < time:
        rehearsal.step()
    return rehearsal


def finish(rehearsal):
    with closing(run_until(rehearsal, np.inf)):
        return rehearsal.record()


def begun(scenario, time):
    return run_until(Rehearsal(scenario), time)


def running(rehearsal, robot):
    """The names of the nodes on a robot's active path."""
    nodes = rehearsal.robots[robot].runner.root.iterate()
    return {node.name for node in nodes if node.status.name == "RUNNING"}


def travel(record, robot, start, end=np.inf):
    """Metres that the robot with this index drove between two times."""
    track = record.poses[(start <= record.times) & (record.times <= end), robot, :2]
    return np.hypot(*np.diff(track, axis=0).T).sum()


def noticed(record, code):
    return [incident for incident in record.incidents if incident.code == code]
