"""Finding a robot's topics in a bag that names them otherwise than the mission does."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from multicap_bt._bags._file import Bag
from multicap_bt._errors import InputError
from multicap_bt._field._checkup import inputs
from multicap_bt._field._remarks import Remark, warning
from multicap_bt._recording._format import printable
from multicap_bt.hardware._ros._topics import CLOUD, LASER_SCAN, TF, TWIST, TWIST_STAMPED
from multicap_bt.hardware._ros._wiring import Wiring

_GUESSED = ("scan", "cloud", "odom", "pose", "imu", "battery")  # a Bool could be anything


def fit_wiring(bag: Bag, wiring: Wiring) -> tuple[Wiring, list[Remark]]:
    """Raises InputError if it cannot tell which topic is the LiDAR's."""
    found: dict[str, Any] = {}
    for key, (kind, topic) in inputs(wiring).items():
        if key in _GUESSED and (other := _stand_in(bag, kind, wiring.resolve(topic))):
            found[key] = other
    kind, topic = (CLOUD, wiring.cloud) if wiring.cloud else (LASER_SCAN, wiring.scan)
    if kind not in bag.kinds.values():
        key, kind = ("scan", LASER_SCAN) if wiring.cloud else ("cloud", CLOUD)
        if len(others := _of_kind(bag, kind)) == 1:
            found[key] = others[0]
    if not found.keys() & {"scan", "cloud"} and bag.kinds.get(wiring.resolve(topic)) != kind:
        lidars = ", ".join(_of_kind(bag, LASER_SCAN) + _of_kind(bag, CLOUD))
        mend = f"Set ros.scan or ros.cloud to one of {printable(lidars, 300)}."
        raise InputError(
            f"{bag.path}: it has no LiDAR's messages on {wiring.resolve(topic)}. "
            + (mend if lidars else "Record a LaserScan or a PointCloud2 topic.")
        )
    if other := _stand_in(bag, TF, wiring.resolve(wiring.tf), by_name=True):
        found["tf"] = other
    notes = [
        warning(key, f"the mission's topic is not in the bag, so {topic} is read. Set ros.{key} to that.")
        for key, topic in found.items()
    ]
    if "scan" in found:
        found["cloud"] = None
    # The recording may begin anywhere, so the mission's start says nothing about it.
    return replace(wiring, start=None, **found), notes


def other_poses(bag: Bag, wiring: Wiring) -> Iterator[tuple[Wiring, str]]:
    """Where else a pose may come from, so that there is a map to look at, each with a description."""
    if wiring.pose_source != "tf" and wiring.resolve(wiring.tf) in bag.kinds:
        yield replace(wiring, pose_source="tf"), "the pose in tf. Set ros.pose_source to tf"
    if wiring.odom and (odom := wiring.resolve(wiring.odom)) in bag.kinds:
        _, _, first = next(bag.messages([odom]), (None, None, None))
        if header := getattr(first, "header", None):
            wheels = replace(wiring, pose_source="odometry", map_frame=header.frame_id)
            yield wheels, f"{odom} alone, which drifts. Record a localiser too"


def commands_topic(bag: Bag, wiring: Wiring) -> str | None:
    named = wiring.resolve(wiring.cmd_vel)
    if bag.kinds.get(named) in (TWIST, TWIST_STAMPED):
        return named
    return _stand_in(bag, TWIST, named, by_name=True) or _stand_in(bag, TWIST_STAMPED, named, by_name=True)


def _stand_in(bag: Bag, kind: str, named: str, by_name: bool = False) -> str | None:
    """The only topic of a type that has the same last name or, unless `by_name`, any name."""
    if bag.kinds.get(named) == kind:
        return None
    others = _of_kind(bag, kind)
    alike = [topic for topic in others if topic.rpartition("/")[2] == named.rpartition("/")[2]]
    others = alike if alike or by_name else others
    return others[0] if len(others) == 1 else None


def _of_kind(bag: Bag, kind: str) -> list[str]:
    return sorted(topic for topic, each in bag.kinds.items() if each == kind)
