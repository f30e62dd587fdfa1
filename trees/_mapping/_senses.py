"""A robot's newest readings, in the tiling's local frame, and whether they can be trusted."""

import math
from typing import Literal

from multicap_bt.hardware import Devices, Pose, Scan
from multicap_bt.hardware._freshness import FRESH, oldest_scan
from multicap_bt.hardware._plain import plain_pose, plain_scan
from multicap_bt.planners._arrays import Floats, Point
from multicap_bt.planners._body import Body
from multicap_bt.planners._control import _curves as curves
from multicap_bt.planners._control._chassis import Velocity
from multicap_bt.planners._control._motion import ORIGIN, Motion
from multicap_bt.planners._control._movers import Movers
from multicap_bt.planners._control._strangers import Strangers
from multicap_bt.planners._control._surroundings import Surroundings
from multicap_bt.planners._mapping._occupancy import LogOdds
from multicap_bt.planners._sensing._eye import Eye
from multicap_bt.planners._sensing._locator import Locator
from multicap_bt.planners._sensing._matching import agreement
from multicap_bt.planners._sensing._sight import Sensor, Sight
from multicap_bt.trees._briefing import TICK, Briefing
from multicap_bt.trees._incidents import Code

MAP_EVERY = 0.25  # s. A scan that is more recent than this adds little to the map

_UNSTEADY = 0.006  # rad by which the middle of a sweep is off an even turn
_MOST_UNSTEADY = 1.5  # s for which such sweeps are passed over
_CONFIRM_FOR = 1.0  # s that the scan must favour a pose that has jumped
_SEES_AHEAD = 1.5  # s of driving, beyond braking, that the local map spans


class Senses:
    def __init__(self, devices: Devices, briefing: Briefing, body: Body) -> None:
        self._devices, self._layout, self._body = devices, briefing.layout, body
        is_wary = briefing.limits.alone > 0 and len(briefing.team) > 1
        self.strangers = Strangers(briefing.layout) if is_wary else None
        self.motion, self.eye = Motion(body, TICK), Eye(body)
        self.locator: Locator | None = None  # from the first pose on
        self.lead: curves.LocalPose | None = None  # the pose once the commands already sent have taken effect
        braking = body.max_speed**2 / (1.8 * body.max_accel) * (body.motion != "grid")
        self.surroundings = Surroundings(3 * body.radius + braking + body.max_speed * _SEES_AHEAD)
        self.movers, self._watched = Movers(), 2 * body.radius + braking + body.max_speed * _SEES_AHEAD
        self._alert = 1.5 * body.radius + body.safety_margin + braking + body.max_speed * TICK
        self._look_every = min(MAP_EVERY, 2 * body.radius / body.max_speed)
        self.scan: Scan | None = None  # the last sound one
        self.is_scan_new = False
        self.mapped: tuple[float, Point] = -math.inf, (0.0, 0.0)  # when and where it last added a scan
        self.troubles: dict[Code, str] = {}
        self.battery: float | None = None
        self.emergency_stop = False
        self.hazard: Literal["bumped", "cliff"] | None = None  # what the bumper or the cliff sensor feels
        self._time = self._looked_at = self._steady_at = self._pose_stamp = self._scan_stamp = -math.inf
        self._scan_end = self._sound_end = -math.inf  # the last beam of any scan, and of a sound one
        self._period = TICK  # between scans
        self._reading = ORIGIN
        self._favoured_since: float | None = None

    @property
    def sight(self) -> Sight | None:
        return self.eye.sight

    @property
    def doubt(self) -> float:
        """How far its pose may be off against the walls round it: a standard deviation along each axis."""
        return self.locator.doubt[0] if self.locator else 0.0

    @property
    def pose_error(self) -> float:
        """The same against the map frame, where its own map is about as far off as its localiser."""
        locator = self.locator
        return max(locator.error[0], locator.doubt[0]) if locator and not locator.is_trusting else 0.0

    @property
    def error(self) -> float:
        """How far off what it sees may be, at the most."""
        return 3 * self.doubt + 2 * self.eye.noise

    @property
    def are_exact(self) -> bool:
        return self.error < self._body.radius / 40 or self._body.motion == "grid"

    def read(self, now: float, sent: Velocity, pixels: LogOdds) -> None:
        """`sent` is the drive's command since the last call."""
        devices, self.troubles = self._devices, {}
        self.emergency_stop = bool(devices.emergency_stop and devices.emergency_stop.pressed())
        fix, scan = plain_pose(devices.localiser.read()), devices.lidar.read()
        charge = devices.battery.read() if devices.battery else None
        self.battery = float(charge) if charge is not None and 0 <= charge <= 1 else None
        self._reckon(now, sent)
        bumped, drop = devices.bumper and devices.bumper.pressed(), devices.cliff and devices.cliff.detected()
        self.hazard = "cliff" if drop else "bumped" if bumped else None
        if fix and fix.stamp != self._pose_stamp:
            self._take_pose(now, fix)
        self.is_scan_new = False
        if scan and float(scan.stamp) != self._scan_stamp:
            self._take_scan(now, plain_scan(scan), pixels)
        if locator := self.locator:
            to_come = self.motion.to_come
            self.lead = curves.compose(locator.pose, to_come) if to_come else locator.pose
        self._judge(now)

    def _reckon(self, now: float, sent: Velocity) -> None:
        devices, turn_rate, wheels = self._devices, None, None
        if devices.imu:
            imu = devices.imu.read()
            if imu and abs(now - float(imu.stamp)) <= FRESH and math.isfinite(imu.turn_rate):
                turn_rate = float(imu.turn_rate)
            else:
                self.troubles["imu_failed"] = "no fresh reading"
        if devices.wheel_odometry and (odometry := plain_pose(devices.wheel_odometry.read())):
            age = now - odometry.stamp
            wheels = ((odometry.x, odometry.y, odometry.yaw), age) if abs(age) <= FRESH else None
        if self.locator and now > self._time:
            self.locator.advance(now, *self.motion.drive(sent, now - self._time, turn_rate, wheels))
        self._time = now

    def _take_pose(self, now: float, fix: Pose) -> None:
        self._pose_stamp = fix.stamp
        if abs(now - fix.stamp) > FRESH:  # such as a latched one, which the next fix would seem to jump from
            return
        self._reading = self._layout.frame.local_pose(fix.x, fix.y, fix.yaw)
        locator = self.locator = self.locator or Locator(self._body, now, self._reading, fix.sigma)
        locator.measure(fix.stamp, self._reading, self.motion.turn_doubt)
        if not locator.has_jumped:
            self.motion.measure(self._reading, max(now - fix.stamp, 0.0), locator.jitter, locator.has_stepped)

    def _take_scan(self, now: float, scan: Scan, pixels: LogOdds) -> None:
        end = scan.stamp + scan.sweep_time
        if 0 < end - self._scan_end < 4 * FRESH:
            self._period += (end - self._scan_end - self._period) / 4
        self._period = max(self._period, scan.sweep_time)
        self._scan_stamp, self._scan_end = scan.stamp, end
        if not (locator := self.locator):
            return
        resolution, travel = self._layout.resolution, (self.motion.driven, self._reading, locator.jitter)
        if self.eye.glance(scan.bearings, scan.ranges, *travel[:2]) and not self._needs_sight(
            now, scan, locator
        ):
            self.scan, self._sound_end = scan, end
            return
        poses, sensor = poses_during(scan, locator), sensor_of(scan, self._body)
        if not (sight := self.eye.look(poses, sensor, travel, (pixels, resolution))):
            return
        # A sweep during which the turning changed is de-skewed well enough only for what is near.
        is_steady = len(poses) == 1 or abs(poses[2, 2] - (poses[0, 2] + poses[4, 2]) / 2) < _UNSTEADY
        is_steady = is_steady or now - self._steady_at > _MOST_UNSTEADY
        self._steady_at = now if is_steady else self._steady_at
        self.scan, self.is_scan_new, self._sound_end, self._looked_at = scan, is_steady, end, now
        if is_steady and (shift := locator.match(now, sight, pixels, resolution)):
            self._shift(shift)
        if locator.has_jumped:
            self._weigh_jump(now, pixels, locator)
        assert self.sight
        self.surroundings.see(now, self.sight)
        if self.strangers:
            self.strangers.see(self.sight, locator.pose[:2], pixels, self._body.safety_margin + self.error)
        if self.eye.before and not self.are_exact:
            self.movers.see(now, self.sight, self.eye.before, self._watched)

    def _needs_sight(self, now: float, scan: Scan, locator: Locator) -> bool:
        """With an exact pose and nothing near, one now and then is enough."""
        if not locator.is_trusting or now - self._looked_at >= self._look_every or scan.clears_from:
            return True
        if self.strangers and self.eye.least < 2 * self._watched:
            return True
        alert = self._alert + self._body.max_speed * self.motion.lag_doubt * 4 + math.hypot(*scan.origin)
        return min(self.eye.least, self.surroundings.nearest) < alert + 4 * self.eye.noise

    def _shift(self, shift: curves.LocalPose) -> None:
        assert self.eye.sight
        self.eye.sight = self.eye.sight.moved(shift)
        self.surroundings.move(shift)

    def _weigh_jump(self, now: float, pixels: LogOdds, locator: Locator) -> None:
        """A jump that the map bears out is a correction, or the robot was carried."""
        assert self.sight
        shift = curves.compose(self._reading, curves.relative(locator.pose, ORIGIN))
        size, tolerance = self._layout.resolution, self._body.safety_margin + 2 * locator.error[0]
        new, old = (agreement(s, pixels, size, tolerance) for s in (self.sight.moved(shift), self.sight))
        if new < max(0.7, old + 0.05):
            self._favoured_since = None
        elif self._favoured_since is None:
            self._favoured_since = now
        elif now - self._favoured_since >= _CONFIRM_FOR:
            locator.trust(self._reading)
            self._shift(shift)
            self._favoured_since, self.is_scan_new = None, False

    def _judge(self, now: float) -> None:
        if not self.locator or abs(now - self._pose_stamp) > FRESH:
            self.troubles["pose_failed"] = "no fresh pose"
        elif self.locator.has_jumped:
            self.troubles["pose_failed"] = "its pose jumped"
        oldest = oldest_scan(self._period)
        if not abs(now - self._scan_end) <= oldest:
            self.troubles["lidar_failed"] = "no fresh scan"
        elif self.locator and now - self._sound_end > oldest:
            self.troubles["lidar_failed"] = self.eye.flaw or "no fresh scan"


def poses_during(scan: Scan, locator: Locator) -> Floats:
    first = scan.stamp if scan.as_of is None or scan.sweep_time else scan.as_of
    return locator.poses_over(first, scan.sweep_time)


def sensor_of(scan: Scan, body: Body) -> Sensor:
    return Sensor(scan.origin, float(min(body.lidar_range, scan.range_max)), scan.clears_from, scan.ring_gap)
