"""Where the robots stop coping: one site key at a time is made worse, on furnished floors.

python -m benchmarks.site_limits [--seeds 3]
"""

import argparse
from dataclasses import replace

from multicap_bt.sim._judging._metrics import measure
from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._site import ORDINARY
from tests.worlds import random_floor

BASE = replace(ORDINARY, people=0, radio_loss=0.0, radio_outage=0.0)
STEPS = {
    "pose_drift": (0.04, 0.08, 0.12, 0.2),
    "scan_rate": (3.0, 2.0, 1.0),
    "ghosts": (0.002, 0.02, 0.1),
    "range_noise": (0.02, 0.04),
}


def row(key: str, value: float, seeds: int) -> str:
    complete, contacts, swept, seconds = 0, 0, [], 0.0
    for seed in range(seeds):
        scenario = random_floor(seed, 2, doors=(18, 24))
        briefing = replace(scenario.briefing, limits=replace(scenario.briefing.limits, mission=600.0))
        scenario = replace(scenario, briefing=briefing, site=replace(BASE, **{key: value}), seed=seed)
        record = rehearse(scenario)
        complete, contacts = complete + (record.outcome == "complete"), contacts + len(record.contacts)
        swept.append(measure(scenario, record).covered_fraction)
        seconds += record.times[-1] / seeds
    return f"| `{key}` | {value:g} | {complete} of {seeds} | {contacts} | {min(swept):.1%} | {seconds:.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds = parser.parse_args().seeds
    print("| Key | Value | Complete | Contacts | Least swept | Mean time (s) |\n|---|---|---|---|---|---|")
    for key, values in STEPS.items():
        for value in values:
            print(row(key, value, seeds), flush=True)


if __name__ == "__main__":
    main()
