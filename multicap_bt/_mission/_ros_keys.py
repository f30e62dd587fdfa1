"""The `ros` keys: which topics and frames each robot has."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Annotated, Any, get_args

from pydantic import AfterValidator, BeforeValidator, Field

from multicap_bt._mission._values import Section, one_of
from multicap_bt.hardware._ros._wiring import (
    BatteryScale,
    BeamOrder,
    Meaning,
    PoseSource,
    SweepStamp,
    Wiring,
    ros_name,
)

DEFAULT_FLEET = "/multicap"

_NONE = "none"
_OPTIONAL = ("cloud", "odom", "wheel_odom", "imu", "tool", "battery", "emergency_stop", "bumper", "cliff")
_TOPIC = re.compile(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)
_LONGEST = 120


def _check_topic(topic: str) -> str:
    if len(topic) > _LONGEST or not _TOPIC.fullmatch(topic.replace("{name}", "r1")):
        raise ValueError(
            f"{topic!r:.60} is not a ROS name. Use up to {_LONGEST} ASCII letters, digits, '_' and '/', with "
            "no part that starts with a digit. {name} stands for the robot's name."
        )
    return topic


def _check_needed(topic: str) -> str:
    if topic.lower() == _NONE:
        raise ValueError("cannot be `none`. Name a topic, or remove the key.")
    return _check_topic(topic)


def _check_namespace(name: str) -> str:
    bare = name.strip("/")
    return "/" + (_check_topic(bare) if bare else "")


def _check_fleet(name: str) -> str:
    if "{name}" in name or not name.strip("/"):
        raise ValueError(f"the whole team shares it. Give one name, such as {DEFAULT_FLEET}.")
    return _check_namespace(name)


def _as_mount(value: Any) -> Any:
    if not isinstance(value, list) or len(value) != 6:
        raise ValueError("must be [x, y, z, roll, pitch, yaw]. Write metres and radians.")
    return value


def _as_band(value: Any) -> Any:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError("must be [lowest, highest]. Write metres above the base frame, such as [0.1, 1.0].")
    return value


def _check_band(band: tuple[float, float]) -> tuple[float, float]:
    if band[0] >= band[1]:
        raise ValueError("holds no height. Write the lower one first.")
    return band


_Topic = Annotated[str, AfterValidator(_check_needed)]
_OptionalTopic = Annotated[str, AfterValidator(_check_topic)]
_FrameId = Annotated[str, Field(min_length=1, max_length=_LONGEST)]
_Metres = Annotated[float, Field(ge=-100, le=100)]
_Radians = Annotated[float, Field(ge=-6.3, le=6.3)]
_Mount = Annotated[tuple[_Metres, _Metres, _Metres, _Radians, _Radians, _Radians], BeforeValidator(_as_mount)]
_Band = Annotated[tuple[_Metres, _Metres], BeforeValidator(_as_band), AfterValidator(_check_band)]


class WiringKeys(Section):
    """Wiring's fields. None leaves the choice to the next default."""

    namespace: Annotated[str, AfterValidator(_check_namespace)] | None = None
    map_frame: _FrameId | None = None
    base_frame: _FrameId | None = None
    scan: _Topic | None = None
    cloud: _OptionalTopic | None = None
    lidar_mount: _Mount | None = None
    lidar_heights: _Band | None = None
    lidar_blind: Annotated[float, Field(ge=0, le=100)] | None = None
    lidar_zero: Annotated[Meaning, one_of("a meaning of zero", get_args(Meaning))] | None = None
    lidar_nan: Annotated[Meaning, one_of("a meaning of NaN", get_args(Meaning))] | None = None
    lidar_open_start: bool | None = None
    lidar_sweep: Annotated[float, Field(ge=0, le=1)] | None = None
    lidar_stamp: Annotated[SweepStamp, one_of("an end of a sweep", get_args(SweepStamp))] | None = None
    lidar_order: Annotated[BeamOrder, one_of("an order of beams", get_args(BeamOrder))] | None = None
    pose_source: Annotated[PoseSource, one_of("a source of pose", get_args(PoseSource))] | None = None
    odom: _OptionalTopic | None = None
    wheel_odom: _OptionalTopic | None = None
    pose: _Topic | None = None
    tf: _Topic | None = None
    pose_jitter: Annotated[float, Field(ge=0, le=10)] | None = None
    imu: _OptionalTopic | None = None
    cmd_vel: _Topic | None = None
    cmd_vel_stamped: bool | None = None
    tool: _OptionalTopic | None = None
    battery: _OptionalTopic | None = None
    battery_scale: Annotated[BatteryScale, one_of("a scale", get_args(BatteryScale))] | None = None
    emergency_stop: _OptionalTopic | None = None
    emergency_stop_required: bool | None = None
    bumper: _OptionalTopic | None = None
    cliff: _OptionalTopic | None = None
    cliff_range: Annotated[float, Field(gt=0, le=10)] | None = None

    def over(self, wiring: Wiring) -> Wiring:
        given = self.model_dump(include=set(WiringKeys.model_fields), exclude_none=True)
        if "scan" in given:  # a robot with a plane scanner, in a team whose default is a cloud
            given.setdefault("cloud", _NONE)
        absent: dict[str, Any] = {key: None for key in _OPTIONAL if given.get(key, "").lower() == _NONE}
        return replace(wiring, **given | absent)


class RosKeys(WiringKeys):
    fleet: Annotated[str, AfterValidator(_check_fleet)] = DEFAULT_FLEET


@dataclass(frozen=True)
class Network:
    """The team on the ROS graph. Names may still hold {name}."""

    fleet: str
    default: Wiring
    written: Mapping[str, Wiring]  # by robot

    def wiring(self, robot: str) -> Wiring:
        written, name = self.written[robot], ros_name(robot)
        texts: dict[str, Any] = {key: value for key, value in vars(written).items() if isinstance(value, str)}
        return replace(written, **{key: text.replace("{name}", name) for key, text in texts.items()})

    def shared_keys(self) -> dict[str, Any]:
        return {"fleet": self.fleet} | wiring_entry(self.default)

    def own_keys(self, robot: str) -> dict[str, Any]:
        own, shared = wiring_entry(self.written[robot]), wiring_entry(self.default)
        return {
            key: value
            for key, value in own.items()
            if value != shared[key] or (key == "cloud" and own["scan"] != shared["scan"])
        }


def contradiction(wiring: Wiring) -> tuple[str, str] | None:
    """A key, and what is wrong with it given the others."""
    if wiring.pose_source == "odometry" and not wiring.odom:
        return "odom", "the pose is to come from odometry. Name its topic, or set another pose_source."
    if wiring.emergency_stop_required and not wiring.emergency_stop:
        return "emergency_stop", "it is required. Name its topic, or remove emergency_stop_required."
    return None


def wiring_entry(wiring: Wiring) -> dict[str, Any]:
    entry = {key: list(value) if isinstance(value, tuple) else value for key, value in asdict(wiring).items()}
    del entry["start"]
    return entry | {key: _NONE for key in _OPTIONAL if entry[key] is None}
