"""One Protocol for each device."""

from dataclasses import dataclass
from typing import Protocol

from multicap_bt.hardware._readings import ImuReading, Pose, Scan, Twist


class Clock(Protocol):
    def now(self) -> float:
        """Seconds, never decreasing. Machines need not agree with each other."""


class Lidar(Protocol):
    def read(self) -> Scan | None: ...


class Localiser(Protocol):
    """The robot's SLAM or other source of pose. An IMU alone does not localise."""

    def read(self) -> Pose | None: ...


class WheelOdometry(Protocol):
    def read(self) -> Pose | None:
        """In a frame of its own, in which the pose may drift but never jumps."""


class Imu(Protocol):
    def read(self) -> ImuReading | None: ...


class Drive(Protocol):
    def command(self, twist: Twist) -> None:
        """Called once a tick. A real base should stop by itself when the calls cease."""


class Tool(Protocol):
    def switch(self, on: bool) -> None:
        """Called once a tick."""


class Battery(Protocol):
    def read(self) -> float | None:
        """The charge, from 0 to 1."""


class EmergencyStop(Protocol):
    """Tells the tree about a stop. The circuit that cuts the motors must not depend on the tree."""

    def pressed(self) -> bool: ...


class Bumper(Protocol):
    def pressed(self) -> bool:
        """Whether it touches something, or has done since the last call."""


class Cliff(Protocol):
    def detected(self) -> bool:
        """Whether the floor drops away under the robot's rim, or has done since the last call."""


class Radio(Protocol):
    """Datagrams between named stations. It may lose, repeat and reorder them."""

    def send(self, to: str, data: bytes) -> None: ...

    def receive(self) -> list[bytes]:
        """Whatever has arrived since the last call."""


class Store(Protocol):
    """Records that outlive a restart of the robot's computer. Only a robot that works alone writes any."""

    def read(self) -> list[bytes]:
        """All of them, oldest first."""

    def append(self, record: bytes) -> None:
        """Called about once a second, within a tick."""

    def clear(self) -> None: ...


@dataclass(frozen=True, kw_only=True)
class Devices:
    """One robot's hardware. Leave out what the robot does not have."""

    clock: Clock
    radio: Radio
    lidar: Lidar
    localiser: Localiser
    drive: Drive
    imu: Imu | None = None
    tool: Tool | None = None
    battery: Battery | None = None
    emergency_stop: EmergencyStop | None = None
    wheel_odometry: WheelOdometry | None = None
    bumper: Bumper | None = None
    cliff: Cliff | None = None
    store: Store | None = None
