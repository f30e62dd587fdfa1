"""Rehearse a mission from Python. The command line goes through the same steps."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from multicap_bt._errors import InputError
from multicap_bt._interrupts import Interrupts
from multicap_bt._report._folder import RunFolder

# The simulator and the drawing libraries take seconds to load, so they wait until the input is known good.
if TYPE_CHECKING:
    from py_trees.behaviour import Behaviour

    from multicap_bt._mission import Mission
    from multicap_bt._recording._plan import Detail
    from multicap_bt._recording._recorder import Recorder
    from multicap_bt._recording._replay import Replay
    from multicap_bt._tree_files._executive import TreeFiles
    from multicap_bt.planners import Planner
    from multicap_bt.sim._scenario import Outcome, Progress, Record, Scenario
    from multicap_bt.sim._simulator import Simulator
    from multicap_bt.sim._stations import Host
    from multicap_bt.trees import BehaviourFactory, FleetView


@dataclass(frozen=True)
class Run:
    """How a rehearsal went, measured against the true world."""

    outcome: Outcome
    reason: str
    covered_fraction: float
    coverage_time_s: float
    path_length_m: float
    overlap_ratio: float
    collisions: int
    summary: dict[str, Any] = field(repr=False)  # all of summary.json
    folder: Path | None


def rehearse(
    mission: str | os.PathLike[str] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    robots: int | None = None,
    planner: str | Callable[[], Planner] | None = None,
    seed: int | None = None,
    site: Literal["ideal", "ordinary", "harsh"] | None = None,
    behaviours: Sequence[BehaviourFactory] = (),
    coordinator_behaviours: Sequence[Callable[[FleetView], Behaviour]] = (),
    tree: TreeFiles = None,
    nodes: Mapping[str, Callable[..., Behaviour]] | None = None,
    overwrite: bool = False,
    record: Literal["auto", "full", "light", "off"] = "auto",
    gazebo: bool = False,
) -> Run:
    """Run a mission in simulation.

    Args:
        mission: A mission file, a Moving AI .map, a ROS map .yaml, or a built-in scene as by default.
        out: The folder for the summary, trajectory, picture, report and recording. None writes nothing.
        robots: The size of the team, in place of the mission's.
        planner: In place of the mission's: a name, or your own as its class or "package.module:Class".
        seed: The random seed, in place of the mission's.
        site: How imperfect sensors, motors and radio are, and who walks about, in place of the mission's.
        behaviours: Each is called once for each robot, and returns a branch to add to its tree.
        coordinator_behaviours: Likewise for the coordinator.
        tree: An XML tree for the robots or for the coordinator, or a list of one of each.
        nodes: What makes each node of your own that `tree` uses, by its tag.
        overwrite: Whether an earlier run in `out` may be replaced.
        record: How much goes into `out`'s run.mcap. `light` leaves out the inputs that `replay` needs,
            and `auto` is `full` for all but large runs.
        gazebo: Whether Gazebo moves the robots and renders their scans, in place of the built-in simulator.

    Raises:
        InputError: The mission is not valid, `out` cannot be used, or Gazebo does not start.
            The message gives the mend.
        KeyboardInterrupt: On Ctrl-C, once the run so far is saved as `aborted`.
    """
    from multicap_bt._mission import load
    from multicap_bt._tree_files._executive import read_executive

    if record not in ("auto", "full", "light", "off"):
        raise InputError(f"record={record!r:.40} is not known. Choose from: auto, full, light, off.")
    source = None if mission is None else os.fspath(mission)
    loaded = load(source, robots=robots, planner=planner, seed=seed, site=site)
    loaded = read_executive(tree, nodes, behaviours, coordinator_behaviours).applied_to(loaded)
    loaded, simulator = choose_simulator(loaded, gazebo)
    with (
        Interrupts() as interrupts,
        nullcontext() if out is None else claim_folder(loaded, source, Path(out), overwrite) as folder,
    ):
        detail = None if record == "off" else record
        run = carry_out(loaded, folder, interrupts, detail=detail, simulator=simulator)
    interrupts.pass_on()
    return run


def replay(
    run: str | os.PathLike[str],
    robot: str,
    *,
    behaviours: Sequence[BehaviourFactory] | None = None,
    tree: TreeFiles = None,
    nodes: Mapping[str, Callable[..., Behaviour]] | None = None,
) -> Replay:
    """Give a fresh tree one robot's recorded inputs, and find the first tick at which it decides differently.

    Args:
        run: A run's folder, or an .mcap file.
        robot: The robot's name.
        behaviours: Your own branches, as for `rehearse`. By default, each recorded one repeats what it did.
        tree, nodes: As for `rehearse`. By default, the tree that was recorded.

    Raises:
        InputError: There is no such recording or robot, or the robot's inputs were not recorded.
    """
    from multicap_bt._recording._recording import Recording
    from multicap_bt._recording._replay import replay_robot
    from multicap_bt._tree_files._executive import read_executive

    is_given = behaviours is not None or tree or nodes
    changes = read_executive(tree, nodes, behaviours or ()).of("robot") if is_given else None
    with Recording([Path(run)]) as recording:
        return replay_robot(recording, robot, changes)


def choose_simulator(mission: Mission, gazebo: bool) -> tuple[Mission, Simulator]:
    """The mission gains a note on each thing that the simulator cannot do."""
    from multicap_bt.sim._simulator import Simulator

    simulator = Simulator()
    if gazebo:
        from multicap_bt.sim._gazebo._simulator import Gazebo

        with refusals():
            simulator = Gazebo(mission.scenario)
    return replace(mission, notes=(*mission.notes, *simulator.notes(mission.scenario))), simulator


@contextmanager
def refusals() -> Iterator[None]:
    """A simulator that cannot start is for the user to mend."""
    from multicap_bt.sim._simulator import SimulatorError

    try:
        yield
    except SimulatorError as error:
        raise InputError(str(error)) from None


def claim_folder(mission: Mission, source: str | None, out: Path | None, overwrite: bool) -> RunFolder:
    """The folder `out`, or else a new one under runs/."""
    if out is None:
        return RunFolder.numbered(Path("runs"), mission.name, mission.files_to_copy)
    inputs = [*mission.inputs, *([Path(source)] if source else [])]
    return RunFolder.at(out, mission.files_to_copy, inputs, overwrite)


def carry_out(
    mission: Mission,
    folder: RunFolder | None,
    interrupts: Interrupts,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    detail: Detail | None = "auto",
    attend: Callable[[Recorder], Host] | None = None,
    simulator: Simulator | None = None,
) -> Run:
    """Rehearse, measure, and fill the folder if there is one. `attend` makes the host of a live rehearsal."""
    # All loaded first: an import that an interrupt breaks off cannot be trusted afterwards.
    from multicap_bt._report._results import Results, summarise
    from multicap_bt.sim import _rehearsal
    from multicap_bt.sim._judging._metrics import measure

    if folder is not None:
        from multicap_bt._report._outputs import write_outputs

        mission_yaml = mission.to_yaml(folder.path)

    scenario, recorder, host = mission.scenario, None, None
    with refusals(), ExitStack() as stack:
        if folder is not None and detail is not None:
            from multicap_bt._recording._rehearsed import RecordingHost, record_rehearsal

            recorder = stack.enter_context(record_rehearsal(folder, mission, detail, attend is not None))
            host = (attend or RecordingHost)(recorder)
        record = interrupts.run(
            lambda: _rehearsal.rehearse(
                scenario,
                on_progress=on_progress,
                should_stop=interrupts.should_stop,
                host=host,
                simulator=simulator,
            )
        ) or _record_of_the_start(scenario, interrupts.starting)
    if folder is not None and host is not None and host.is_attended:
        scenario = host.as_played(scenario)
        mission_yaml = replace(mission, scenario=scenario).to_yaml(folder.path)

    notes = tuple(
        map(_encodable, [*mission.notes, *([recorder.error] if recorder and recorder.error else [])])
    )
    metrics = measure(scenario, record)
    results = Results(_encodable(mission.name), notes, scenario, record, metrics, mission.regions.datum)
    summary: dict[str, Any] = {**summarise(results), "files": []}
    if folder is not None:
        folder.fill(
            summary,
            mission_yaml,
            lambda staging: write_outputs(staging, results, summary, recorder.path if recorder else None),
        )
    return Run(
        outcome=record.outcome,
        reason=record.reason,
        covered_fraction=summary["covered_fraction"],
        coverage_time_s=summary["coverage_time_s"],
        path_length_m=summary["path_length_m"],
        overlap_ratio=summary["overlap_ratio"],
        collisions=summary["collisions"],
        summary=summary,
        folder=folder.path if folder else None,
    )


def _record_of_the_start(scenario: Scenario, starting: bool) -> Record:
    """What can be said of a rehearsal that was broken off before it could return its own record."""
    import numpy as np

    from multicap_bt.sim._scenario import Record

    layout = scenario.briefing.layout
    return Record(
        outcome="aborted",
        reason="Interrupted while the rehearsal was starting."
        if starting
        else "Interrupted again when the rehearsal did not stop, so only the starts were saved.",
        times=np.zeros(1),
        poses=np.array([[member.start for member in scenario.briefing.team]], float),
        contacts=(),
        subareas=np.full((layout.rows, layout.cols), -1),
        claimed=np.zeros((layout.rows, layout.cols), bool),
        left={},
    )


def _encodable(text: str) -> str:
    """A file name that is not valid UTF-8 reaches Python with lone surrogates, which nothing can draw."""
    return text.encode(errors="replace").decode()
