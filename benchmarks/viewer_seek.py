"""How long the viewer takes to open a one-hour run of four robots and to seek in it, and how much it sends.

    python benchmarks/viewer_seek.py [RUN]

Without a run, it first rehearses one into runs/hour, which takes a few minutes. A seek is timed in Chromium,
from a change of the address to the frame that shows the moment. The status is 1 if one takes half a second.
"""

import argparse
import random
import shutil
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

import multicap_bt
from multicap_bt._viewer._server import Address, Viewer

LIMIT = 0.5  # s
SIDE = 104  # cells; more than four robots cover in an hour
QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
MISSION = """\
version: 1
world: rooms.map
area: {cell_size: 3.0}
robot: {motion: grid, radius: 0.5, tool_width: 3.0, max_speed: 2.0, lidar_range: 12.0}
limits: {mission: 3600}
"""
SEEK = """async ([robot, time]) => {
    performance.clearResourceTimings();
    const [began, track] = [performance.now(), document.getElementById("track")];
    location.hash = new URLSearchParams({robot, t: time});
    do await new Promise(requestAnimationFrame);
    while (Number(track.getAttribute("aria-valuenow")) !== time);
    await new Promise(requestAnimationFrame);
    const sizes = performance.getEntriesByType("resource").map((entry) => entry.transferSize);
    return [(performance.now() - began) / 1000, sizes.reduce((sum, size) => sum + size, 0)];
}"""


def rehearse_an_hour(folder: Path) -> Path:
    def cell(row: int, col: int) -> str:
        return "@" if (row % 8 == 7 and col % 8 != 3) or (col % 8 == 7 and row % 8 != 3) else "."

    if not (folder / "run/run.mcap").exists():
        rows = "\n".join("".join(cell(row, col) for col in range(SIDE)) for row in range(SIDE))
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "rooms.map").write_text(f"type octile\nheight {SIDE}\nwidth {SIDE}\nmap\n{rows}\n")
        (folder / "rooms.yaml").write_text(MISSION)
        multicap_bt.rehearse(folder / "rooms.yaml", out=folder / "run", overwrite=True)
    return folder / "run"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("run", nargs="?", type=Path)
    parser.add_argument("--seeks", type=int, default=40)
    parser.add_argument("--chromium", default=shutil.which("chromium"), help="the browser's path")
    options, chance = parser.parse_args(), random.Random(0)
    run = options.run or rehearse_an_hour(Path("runs/hour"))
    began = time.perf_counter()
    with Viewer([run], Address(port=0)) as viewer, sync_playwright() as playwright:
        opening, recording = time.perf_counter() - began, viewer.recording
        page = playwright.chromium.launch(executable_path=options.chromium, args=QUIET).new_page()
        page.goto(viewer.link)
        page.wait_for_selector(".node")
        page.wait_for_selector("#band-key span:nth-child(3)")
        first = page.evaluate(
            "performance.getEntriesByType('resource').reduce((n, e) => n + e.transferSize, 0)"
        )
        moments = [
            [
                chance.choice(recording.robots),
                round(chance.uniform(recording.start + 1, recording.end - 1), 1),
            ]
            for _ in range(options.seeks)
        ]
        times, sizes = zip(*(page.evaluate(SEEK, moment) for moment in moments), strict=True)
        megabytes = sum(file.path.stat().st_size for file in recording.files) / 1e6
    print(
        f"{len(recording.robots)} robots, {recording.end:.0f} s, {megabytes:.0f} MB; open in {opening:.1f} s"
    )
    print(f"first page: {first / 1e3:.0f} kB")
    print(f"seek: median {median(times):.2f} s, longest {max(times):.2f} s, up to {max(sizes) / 1e3:.0f} kB")
    return int(max(times) >= LIMIT)


if __name__ == "__main__":
    raise SystemExit(main())
