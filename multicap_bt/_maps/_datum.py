"""Where the map frame lies on the Earth."""

from dataclasses import dataclass

import numpy as np

from multicap_bt.planners._arrays import Floats, Point
from multicap_bt.planners._layout import Frame


@dataclass(frozen=True)
class Datum:
    """The map frame is the plane that touches the WGS 84 ellipsoid here."""

    latitude: float  # degrees
    longitude: float
    yaw: float = 0.0  # rad from east to the map's x axis, anticlockwise
    position: Point = (0.0, 0.0)  # of this place in the map frame

    def to_metres(self, degrees: Floats) -> Floats:
        """From rows of longitude and latitude."""
        east, north, _ = self._offsets(degrees)
        return Frame(yaw=self.yaw).to_local(np.column_stack([east, north])) + self.position

    def to_degrees(self, points: Floats) -> Floats:
        import pymap3d

        east, north = Frame(yaw=self.yaw).to_map(points - self.position).T
        # The ground falls away below the plane.
        up = -(east**2 + north**2) / (2 * 6_371_000)
        latitude, longitude, _ = pymap3d.enu2geodetic(east, north, up, self.latitude, self.longitude, 0)
        return np.column_stack([longitude, latitude])

    def furthest(self, degrees: Floats) -> float:
        """Metres in a straight line, which tells the far side of the Earth from the near."""
        return float(np.linalg.norm(self._offsets(degrees), axis=0).max())

    def _offsets(self, degrees: Floats) -> Floats:
        import pymap3d

        return np.array(pymap3d.geodetic2enu(*degrees.T[::-1], 0, self.latitude, self.longitude, 0))
