"""The measurements: a rehearsal through the real command and the audit, or another benchmark's script."""

import compileall
import csv
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from benchmarks.bench.sources import ROOT, SHARED
from benchmarks.floor_variants import save

_AUDIT = SHARED / "tools/audit.py"
_AUDITED = "path_length_m", "covered_fraction", "coverage_time_s", "bound_s", "time_over_bound"
_PRODUCT = ("hardware", "multicap_bt", "planners", "sim", "trees")
ROUNDS = 5

Figures = dict[str, Any]


@dataclass(frozen=True)
class Rehearsal:
    mission: str
    planner: str
    write: Callable[[Path], Path]  # given a scratch folder, returns the mission's file
    is_timed: bool = False  # its speed is reported, so it writes all its usual outputs, with compiled kernels
    after: Callable[[Path, Path], Figures] | None = (
        None  # more figures, from the mission and the run's folder
    )
    options: tuple[str, ...] = ()  # of the command
    audit_options: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        return f"{self.mission} | {self.planner}"

    def can_run(self) -> bool:
        with tempfile.TemporaryDirectory() as scratch, suppress(FileNotFoundError):
            return self.write(Path(scratch)).exists()
        return False

    def measure(self) -> Figures:
        with tempfile.TemporaryDirectory() as scratch:
            mission, out = self.write(Path(scratch)), Path(scratch, "run")
            if self.is_timed:
                self._warm_up(mission, Path(scratch))
            quiet = [] if self.is_timed else ["--record", "off"]
            figures = rehearse(mission, self.planner, out, *self.options, *quiet)
            figures |= self._audit(mission, out)
            figures["faults"] += [f"ended {figures['outcome']}"] * (figures["outcome"] != "complete")
            figures["faults"] += [f"{figures['collisions']} contacts"] * bool(figures["collisions"])
            return figures | (self.after(mission, out) if self.after else {})

    def _audit(self, mission: Path, out: Path) -> Figures:
        """Where there is no audit, the run's own figures stand in, and are marked."""
        if not _AUDIT.exists():
            summary = json.loads((out / "summary.json").read_text())
            faults = [f"{summary['false_claims']} false claims"] * bool(summary["false_claims"])
            return {key: summary[key] for key in _AUDITED} | {"faults": faults, "unaudited": True}
        command = [sys.executable, _AUDIT, mission, out, *self.audit_options]
        audit = subprocess.run(command, capture_output=True, text=True)
        if not audit.stdout:
            raise RuntimeError(f"the audit failed: {audit.stderr[-500:]}")
        return json.loads(audit.stdout)

    def _warm_up(self, mission: Path, scratch: Path) -> None:
        """Compile the bytecode, as installing does, and the kernels, by the mission's first seconds."""
        for folder in _PRODUCT:
            compileall.compile_dir(ROOT / folder, quiet=1)
        brief = altered(mission, lambda keys: keys.setdefault("limits", {}).update(mission=15))
        rehearse(brief(scratch / "warm"), self.planner, scratch / "warm/run")


class Race(Rehearsal):
    """It takes turns with IR-SIM, since a machine's speed wanders. The round of the median ratio is kept."""

    def measure(self) -> Figures:
        rounds = sorted((Rehearsal.measure(self) for _ in range(ROUNDS)), key=times_ir_sim)
        return rounds[ROUNDS // 2] | {
            "faults": sorted({fault for figures in rounds for fault in figures["faults"]}),
            "least_ratio": round(times_ir_sim(rounds[0]), 3),
            "most_ratio": round(times_ir_sim(rounds[-1]), 3),
        }


def times_ir_sim(figures: Figures) -> float:
    return figures["duration_s"] / figures["wall_s"] / figures["ir_sim_by_wall"]


@dataclass(frozen=True)
class Script:
    """A benchmark that prints a Markdown table."""

    module: str
    planner: str  # that its figures depend on
    needs: Path | None = None

    @property
    def key(self) -> str:
        return f"{self.module} | {self.planner}"

    def can_run(self) -> bool:
        return self.needs is None or self.needs.exists()

    def measure(self) -> Figures:
        done = subprocess.run([sys.executable, "-m", self.module], cwd=ROOT, capture_output=True, text=True)
        if not done.stdout:
            raise RuntimeError(done.stderr[-500:])
        last_words = done.stderr.strip().splitlines()[-1:] or [f"status {done.returncode}"]
        return {"table": done.stdout.strip(), "faults": last_words if done.returncode else []}


Job = Rehearsal | Script


def rehearse(mission: Path, planner: str, out: Path, *options: str) -> Figures:
    command = [sys.executable, "-m", "multicap_bt", "rehearse", mission, "--planner", planner, "--out", out]
    with tempfile.TemporaryFile() as log:
        began = time.perf_counter()
        process = subprocess.Popen([*command, *options], cwd=ROOT, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        wall, process.returncode = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
        if not (out / "summary.json").exists():
            log.seek(0)
            raise RuntimeError(log.read().decode(errors="replace")[-500:])
    summary = json.loads((out / "summary.json").read_text())
    if summary["outcome"] == "aborted":
        raise RuntimeError("it was interrupted")
    return {key: summary[key] for key in ("outcome", "duration_s", "overlap_ratio", "collisions")} | {
        "wall_s": round(wall, 2),
        "cpu_s": round(usage.ru_utime + usage.ru_stime, 2),
        "megabytes": round(usage.ru_maxrss / (1 << (20 if sys.platform == "darwin" else 10))),
    }


def altered(source: Path, change: Callable[[dict[str, Any]], object]) -> Callable[[Path], Path]:
    def write(folder: Path) -> Path:
        keys = yaml.safe_load(source.read_text())
        area, keys["world"] = keys.setdefault("area", {}), str(source.parent / keys["world"])
        zones = area.get("keep_out", [])
        area["keep_out"] = [str(source.parent / zone) if isinstance(zone, str) else zone for zone in zones]
        if area.get("prior_map"):
            area["prior_map"] = str(source.parent / area["prior_map"])
        change(keys)
        folder.mkdir(exist_ok=True)
        return save(keys, folder / source.name)

    return write


def finishing_times(mission: Path, run: Path) -> Figures:
    """When each robot last came to a cell that nobody had covered."""
    size, covered, times = yaml.safe_load(mission.read_text())["area"]["cell_size"], set(), {}
    with (run / "trajectory.csv").open() as file:
        for row in csv.DictReader(file):
            (col, x), (line, y) = (divmod(float(row[axis]) / size, 1) for axis in "xy")
            if abs(complex(x - 0.5, y - 0.5)) <= 0.25 and (col, line) not in covered:
                covered.add((col, line))
                times[row["robot"]] = float(row["t"])
    return {"finished_s": times}


@cache
def hardware() -> str:
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = name[1] if name else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


def commit() -> str:
    """Of the last change to the product."""

    def git(*arguments: str) -> str:
        return subprocess.run(
            ["git", *arguments, "--", *_PRODUCT], cwd=ROOT, capture_output=True, text=True
        ).stdout

    return (git("log", "-1", "--format=%h").strip() or "unknown") + "+" * bool(git("status", "--porcelain"))
