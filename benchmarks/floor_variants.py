"""Write harder copies of a floor mission, for `multicap rehearse` and the audit.

    python benchmarks/floor_variants.py FOLDER [--mission floor/house] [--degrees 30]

NAME-turned.yaml   The picture is resampled so that the walls are not square to its pixels, and the
                   building is moved by half a cell along each axis.
house-prior.yaml   The robots start from a map in which the bedroom's only door is shut, and which has a
                   door into that room where there is a wall. Written for floor/house alone.

The missions come from the folder that MULTICAP_SHARED names (default ../shared).
"""

import argparse
import math
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from multicap_bt._maps import RosMap, read_ros_map, read_yaml, write_ros_map
from multicap_bt.planners._arrays import Bools, Floats
from multicap_bt.planners._layout import Frame, wrap
from multicap_bt.sim._judging._coverable import resample

# Left, bottom, right and top in the house's map frame.
WRONGLY_SHUT = (-2.55, -2.8, -2.4, 0.6)
WRONGLY_OPEN = (-2.75, -4.85, -2.35, -3.85)


def write_turned(source: Path, folder: Path, degrees: float) -> Path:
    keys, name = yaml.safe_load(source.read_text()), f"{source.stem}-turned"
    area, world = keys["area"], read(source.parent / keys["world"])
    motion = Frame(yaw=math.radians(degrees))
    corners = motion.to_map(world.frame.to_map(np.argwhere(world.free)[:, ::-1] * world.resolution))
    # Cells are counted from the picture's corner, which is put on whole cells of the map frame.
    size = area["cell_size"]
    low = (np.floor(corners.min(axis=0) / size) - 2) * size
    cols, rows = np.ceil((corners.max(axis=0) + 3 * size - low) / world.resolution).astype(int).tolist()
    motion, frame = replace(motion, x=size / 2, y=size / 2), Frame(*low.tolist())

    def turned(pixels: Bools, ros: RosMap, beyond: bool) -> Bools:
        """Each pixel's centre is carried over too, so that no chair leg falls between two samples."""
        moved = Frame(*motion.to_map((ros.frame.x, ros.frame.y)), ros.frame.yaw + motion.yaw)
        result = resample(pixels, (moved, ros.resolution), (rows, cols), (frame, world.resolution), beyond)
        at = np.floor((motion.to_map(centres(ros, pixels)) - low) / world.resolution).astype(int)[:, ::-1]
        result[tuple(at[((at >= 0) & (at < (rows, cols))).all(axis=1)].T)] = True
        return result

    def write(ros: RosMap, file: str) -> str:
        free, occupied = ~turned(~ros.free, ros, True), turned(ros.occupied, ros, False)
        write_ros_map(folder / file, RosMap(free, occupied, world.resolution, frame))
        return file

    keys["world"] = write(world, f"{name}-map.yaml")
    if "boundary" in area:
        area["boundary"] = motion.to_map(area["boundary"]).tolist()
    area["keep_out"] = [
        write(read(source.parent / zone), f"{name}-mask-{number}.yaml")
        if isinstance(zone, str)
        else motion.to_map(zone).tolist()
        for number, zone in enumerate(area.get("keep_out", []), 1)
    ]
    for robot in keys["robots"]:
        *place, yaw = robot["start"]
        robot["start"] = [
            round(value, 4) for value in (*motion.to_map(place).tolist(), wrap(yaw + motion.yaw))
        ]
    return save(keys, folder / f"{name}.yaml")


def write_house_with_prior(source: Path, folder: Path) -> Path:
    keys = yaml.safe_load(source.read_text())
    keys["world"] = str((source.parent / keys["world"]).resolve())
    world = read(Path(keys["world"]))
    places = centres(world, np.ones_like(world.free)).reshape(*world.free.shape, 2)
    shut, opened = (
        ((places > box[:2]) & (places < box[2:])).all(axis=2) for box in (WRONGLY_SHUT, WRONGLY_OPEN)
    )
    prior = replace(world, free=world.free & ~shut | opened, occupied=world.occupied & ~opened | shut)
    keys["area"]["prior_map"] = "house-prior-map.yaml"
    write_ros_map(folder / keys["area"]["prior_map"], prior)
    return save(keys, folder / "house-prior.yaml")


def read(path: Path) -> RosMap:
    return read_ros_map(read_yaml(path), [])


def centres(ros: RosMap, pixels: Bools) -> Floats:
    return ros.frame.to_map((np.argwhere(pixels)[:, ::-1] + 0.5) * ros.resolution)


def save(keys: dict[str, Any], path: Path) -> Path:
    path.write_text(yaml.safe_dump(keys, sort_keys=False, default_flow_style=None))
    return path


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--mission", default="floor/house", help="under missions/")
    parser.add_argument("--degrees", type=float, default=30)
    arguments = parser.parse_args()
    shared = Path(os.environ.get("MULTICAP_SHARED", Path(__file__).resolve().parents[2] / "shared"))
    source = (shared / "missions" / arguments.mission).with_suffix(".yaml")
    if not source.is_file():
        print(f"Skipped: no file {source}. Set MULTICAP_SHARED.")
        return 0
    arguments.folder.mkdir(parents=True, exist_ok=True)
    print(write_turned(source, arguments.folder, arguments.degrees))
    if source.stem == "house":
        print(write_house_with_prior(source, arguments.folder))
    return 0


if __name__ == "__main__":
    sys.exit(main())
