"""Four mowers on a made-up farm of 20 ha with 200 obstacles, which is given in UTM.

    python -m benchmarks.farm FOLDER [TOOL_WIDTH]

The mission and its run are left in FOLDER. The exports are taken back to UTM by PROJ alone.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyogrio.raw
import pyproj
import shapely
import yaml

from benchmarks.bench.tables import table

UTM, CORNER = "EPSG:32632", (652_300, 5_335_100)
OUTLINE = [(0, 30), (310, 0), (540, 45), (555, 290), (420, 410), (150, 440), (120, 330), (10, 300)]
HECTARES, OBSTACLES = 20, 200


def make_farm() -> tuple[shapely.Polygon, list[shapely.Polygon]]:
    """Trees, with a pond or a shed for every tenth."""
    rng, field = np.random.default_rng(0), shapely.Polygon(OUTLINE)
    field = shapely.Polygon(np.multiply(OUTLINE, np.sqrt(HECTARES * 1e4 / field.area)) + CORNER)
    obstacles: list[shapely.Polygon] = []
    while len(obstacles) < OBSTACLES:
        place = shapely.Point(rng.uniform(field.bounds[:2], field.bounds[2:]))
        radius, quarter = (
            (rng.uniform(0.3, 2), 4) if len(obstacles) % 10 else (rng.uniform(4, 9), rng.choice([1, 8]))
        )
        if field.contains(shape := place.buffer(radius, quad_segs=quarter)):
            obstacles.append(shape)
    return field, obstacles


def write_mission(folder: Path, tool_width: float) -> Path:
    field, obstacles = make_farm()
    (farm := folder / "farm.gpkg").unlink(missing_ok=True)
    for layer, shapes in (("field", [field]), ("obstacles", obstacles)):
        pyogrio.raw.write(farm, shapely.to_wkb(shapes), [], [], layer=layer, geometry_type="Polygon", crs=UTM)
    keys = {
        "area": {
            "boundary": {"file": farm.name, "where": {"layer": "field"}},
            "keep_out": {"file": farm.name, "where": {"layer": "obstacles"}},
        },
        "robot": {"radius": 0.4 * tool_width, "tool_width": tool_width, "max_speed": 2.5, "lidar_range": 15},
    }
    (mission := folder / "farm.yaml").write_text(yaml.safe_dump(keys))
    return mission


def exported(path: Path) -> np.ndarray:
    to_utm = pyproj.Transformer.from_crs("EPSG:4326", UTM, always_xy=True)
    shapes = shapely.get_parts(shapely.from_geojson(path.read_text()))
    return shapely.transform(shapes, lambda points: np.column_stack(to_utm.transform(*points.T)))


def main(folder: Path, tool_width: float) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    mission, run = write_mission(folder, tool_width), folder / "run"
    command = [sys.executable, "-m", "multicap_bt", "rehearse", mission, "--robots", "4", "--out", run]
    usage = os.wait4(subprocess.Popen([*command, "--overwrite"]).pid, 0)[2]
    summary, (field, obstacles) = json.loads((run / "summary.json").read_text()), make_farm()
    ground = field - shapely.union_all(obstacles)
    paths = exported(run / "paths.wgs84.geojson")
    legs = [np.stack([line[:-1], line[1:]], 1) for line in map(shapely.get_coordinates, paths)]
    tree = shapely.STRtree(shapely.linestrings(np.concatenate(legs)))
    spots = shapely.points(np.random.default_rng(0).uniform(field.bounds[:2], field.bounds[2:], (50_000, 2)))
    shapely.prepare(ground)
    spots = spots[shapely.contains(ground, spots)]
    swept = np.unique(tree.query(spots, "dwithin", tool_width / 2)[0])
    gaps = tree.query_nearest(shapely.get_rings(shapely.get_parts(ground)), return_distance=True)[1]
    rows = {
        "Outcome": summary["outcome"],
        "Simulated hours": f"{summary['duration_s'] / 3600:.1f}",
        "CPU minutes": f"{(usage.ru_utime + usage.ru_stime) / 60:.1f}",
        "Peak MB": f"{usage.ru_maxrss / 1024:,.0f}",
        "Exported paths lie on the field": str(all(shapely.contains(ground, paths))),
        "Their least distance from its edges, m": f"{gaps.min():.2f}",
        "Share of it under them": f"{len(swept) / len(spots):.1%}",
    }
    print(table(("Figure", "Value"), rows.items()))


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]) if sys.argv[2:] else 3.0)
