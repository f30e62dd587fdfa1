"""An Odometry topic, as the robot's recent motion and as a device of its own."""

import math
from dataclasses import replace
from typing import Any

from multicap_bt.hardware._readings import Pose
from multicap_bt.hardware._ros._frames import Unusable, is_same_frame, planar
from multicap_bt.hardware._ros._topics import ODOMETRY, StampClock, Topics
from multicap_bt.hardware._ros._track import Fix, Track

_PER_TICK = 5  # messages


class RosOdometry:
    """With a `map_frame`, it refuses messages in any other."""

    def __init__(self, topics: Topics, clock: StampClock, topic: str, map_frame: str | None = None) -> None:
        self.inbox, self.problem = topics.stream(ODOMETRY, topic, _PER_TICK), ""
        self.track, self.frame, self.driven = Track(), "", 0.0
        self._clock, self._map_frame = clock, map_frame

    def read(self) -> Pose | None:
        for message in self.inbox.take():
            try:
                fix, self.problem = fix_of(message, self._clock, self._map_frame), ""
            except Unusable as error:
                self.problem = f"{self.inbox.topic}: {error}"
                continue
            twist, self.frame = message.twist.twist, message.header.frame_id
            velocity = twist.linear.x, twist.linear.y, twist.angular.z
            if last := self.track.last:
                self.driven += math.dist(last.pose[:2], fix.pose[:2])
            self.track.add(replace(fix, velocity=velocity) if math.isfinite(sum(velocity)) else fix)
        return Pose(last.stamp, *last.pose) if (last := self.track.last) else None


def fix_of(message: Any, clock: StampClock, map_frame: str | None) -> Fix:
    frame = message.header.frame_id
    if map_frame and not is_same_frame(frame, map_frame):
        raise Unusable(
            f"its frame is {frame!r}, not the team's {map_frame!r}. Wheel odometry drifts: "
            "set ros.pose_source to tf or pose, or set ros.map_frame if the team does share that frame."
        )
    pose = planar(message.pose.pose.position, message.pose.pose.orientation)
    return Fix(clock.time_of(message.header.stamp), pose)
