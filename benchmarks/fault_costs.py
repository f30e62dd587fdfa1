"""What a dead robot, a bad radio and noisy sensors cost, each against the same mission without it.

    python -m benchmarks.fault_costs

The missions come from the folder that MULTICAP_SHARED names (default ../shared).
"""

import os
import sys
from dataclasses import replace
from pathlib import Path

from multicap_bt._mission import load
from multicap_bt.sim._judging._metrics import measure
from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._scenario import Scenario
from multicap_bt.sim._script import Fault, Noise

BAD_RADIO = Fault("radio_noise", 0.0, drop=0.3, delay=0.5)
NOISE = Noise(range=0.03, pose=0.05)


def coverage_time(scenario: Scenario) -> float:
    record = rehearse(scenario)
    metrics = measure(scenario, record)
    if record.outcome != "complete" or metrics.covered_fraction < 1 or metrics.collisions:
        sys.exit(f"{record.outcome}: covered {metrics.covered_fraction:.1%}, {metrics.collisions} contacts")
    return metrics.coverage_time_s


def compare(name: str, trouble: str, troubled: Scenario, clean: Scenario) -> None:
    slow, fast = coverage_time(troubled), coverage_time(clean)
    print(f"| {name} | {trouble} | {slow:.0f} | {fast:.0f} | {slow / fast:.2f} |", flush=True)


def main() -> None:
    missions = Path(
        os.environ.get("MULTICAP_SHARED", Path(__file__).resolve().parents[2] / "shared"), "missions"
    )
    if not missions.is_dir():
        print(f"Skipped: no folder {missions}. Set MULTICAP_SHARED.")
        return
    print("| Mission | Trouble | Time (s) | Without (s) | Ratio |\n" + "|---" * 5 + "|")
    dying = load(missions / "faults/robot-dies.yaml").scenario
    others = tuple(member for member in dying.briefing.team if member.name != dying.faults[0].robot)
    absent = replace(dying, faults=(), briefing=replace(dying.briefing, team=others))
    compare("faults/robot-dies", "r2 dies, against r2 absent", dying, absent)
    for kind, trouble, change in (
        ("grid", "30% dropped, 0.5 s late", {"faults": (BAD_RADIO,)}),
        ("car", "3 cm range and 5 cm pose noise", {"noise": NOISE}),
    ):
        for path in sorted(missions.glob(f"{kind}/*.yaml")):
            clean = load(path).scenario
            compare(f"{kind}/{path.stem}", trouble, replace(clean, **change), clean)


if __name__ == "__main__":
    main()
