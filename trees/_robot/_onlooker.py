"""The map that a robot would build from readings that were recorded while something else drove it."""

from collections.abc import Sequence

import numpy as np

from multicap_bt.hardware import Pose, Scan
from multicap_bt.planners._body import Body
from multicap_bt.planners._layout import Layout
from multicap_bt.planners._occupancy import LogOdds, integrate
from multicap_bt.trees._robot._senses import _placed


class Onlooker:
    def __init__(self, layout: Layout, body: Body) -> None:
        self.pixels: LogOdds = np.zeros(layout.fine_shape, np.int8)
        self._layout, self._body = layout, body

    def see(self, poses: Sequence[Pose], scan: Scan) -> None:
        """Take the localiser's poses since the last call, up to the end of this scan, and then the scan."""
        layout, last = self._layout, poses[-1]
        origin, angles = _placed(scan, layout.frame.local_pose(last.x, last.y, last.yaw))
        reach = min(scan.range_max, self._body.lidar_range)
        integrate(self.pixels, layout.resolution, origin, angles, scan.ranges, reach, 1.0, np.zeros((0, 5)))
