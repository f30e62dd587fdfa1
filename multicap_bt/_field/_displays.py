"""The coordinator's maps and plans as standard messages, for RViz and Foxglove."""

import colorsys
import math
from array import array
from collections.abc import Callable
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, PoseStamped
from nav_msgs.msg import OccupancyGrid, Path
from numpy.typing import ArrayLike, NDArray
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from multicap_bt._field import _reading as reading
from multicap_bt._field._node import Metronome, Node
from multicap_bt._mission import Mission
from multicap_bt.hardware._ros._inbox import latched
from multicap_bt.hardware._ros._wiring import ros_name
from multicap_bt.planners._arrays import Floats
from multicap_bt.trees._coordinator._runner import CoordinatorRunner

_PERIOD = 1.0  # s
# Building a message takes time from a tick, and sending it takes air from the robots.
_MOST_PIXELS = 512 * 512
_MOST_POINTS = 1000
_EXPLORING, _EXPLORED = ColorRGBA(r=0.95, g=0.65, b=0.1, a=1.0), ColorRGBA(r=0.2, g=0.45, b=0.95, a=1.0)


class Displays:
    """Each topic is built only while something subscribes to it, and at most one large one in a tick."""

    def __init__(self, node: Node, mission: Mission, runner: CoordinatorRunner) -> None:
        briefing = mission.scenario.briefing
        self._node, self._runner, self._layout, self._team = node, runner, briefing.layout, briefing.team
        self._stride = math.ceil(math.sqrt(math.prod(self._layout.fine_shape) / _MOST_PIXELS))
        self._frame_id = mission.network.default.map_frame.replace("{name}", ros_name(briefing.team[0].name))

        def topic(kind: Any, name: str, build: Callable[[], Any]) -> tuple[Any, Callable[[], Any], Metronome]:
            return (
                node.ros.create_publisher(kind, f"{mission.network.fleet}/{name}", latched()),
                build,
                Metronome(_PERIOD),
            )

        self._turns = cycle(
            [
                [topic(OccupancyGrid, "map", self._map)],
                [topic(OccupancyGrid, "coverage", self._coverage)],
                [topic(MarkerArray, "subareas", self._subareas)],
                [topic(MarkerArray, "tours", self._tours)],
                [topic(Path, f"paths/{ros_name(m.name)}", partial(self._path, m.name)) for m in self._team],
            ]
        )

    def tick(self) -> None:
        for publisher, build, is_due in next(self._turns):
            if publisher.get_subscription_count() and is_due(self._node.clock.now()):
                publisher.publish(build())

    def _map(self) -> Any:
        return self._grid(
            reading.occupancy(self._runner, self._stride), self._layout.resolution * self._stride
        )

    def _coverage(self) -> Any:
        covered, waiting, size = reading.coverage(self._runner, self._stride)
        return self._grid(covered * np.int8(101) + waiting - np.int8(1), size)

    def _grid(self, values: NDArray[np.int8], size: float) -> Any:
        grid, frame = OccupancyGrid(header=self._header()), self._layout.frame
        grid.info.resolution, (grid.info.height, grid.info.width) = size, values.shape
        origin = grid.info.origin
        origin.position.x, origin.position.y = float(frame.x), float(frame.y)
        origin.orientation.z, origin.orientation.w = math.sin(frame.yaw / 2), math.cos(frame.yaw / 2)
        grid.data = array("b", values.tobytes())
        return grid

    def _path(self, name: str) -> Any:
        path = Path(header=self._header())
        points = self._points(reading.whereabouts(self._runner, name).path)
        for index, point in enumerate(points):
            before, after = points[max(index - 1, 0)], points[min(max(index, 1), len(points) - 1)]
            yaw, pose = math.atan2(after.y - before.y, after.x - before.x), PoseStamped(header=path.header)
            pose.pose.position = point
            pose.pose.orientation.z, pose.pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
            path.poses.append(pose)
        return path

    def _subareas(self) -> Any:
        size, (centres, exploring) = self._layout.cell_size, reading.subareas(self._runner)
        markers = [
            self._marker(
                "exploring", Marker.SPHERE_LIST, self._centres(centres[exploring]), size / 3, _EXPLORING
            ),
            self._marker(
                "explored", Marker.SPHERE_LIST, self._centres(centres[~exploring]), size / 3, _EXPLORED
            ),
        ]
        for index, member in enumerate(self._team):
            cells = self._centres(reading.whereabouts(self._runner, member.name).lease)
            markers.append(
                self._marker("leases", Marker.CUBE_LIST, cells, size * 0.9, _colour(index, 0.4), index)
            )
            markers[-1].scale.z = 0.01
        return MarkerArray(markers=markers)

    def _tours(self) -> Any:
        markers, most = [], max(_MOST_POINTS // len(self._team), 2)
        for index, member in enumerate(self._team):
            where = reading.whereabouts(self._runner, member.name)
            colour = _colour(index)
            radius = member.body.radius
            line = np.concatenate([where.path[:1], self._centres(where.tour[:most])])
            line = line if len(line) > 1 else line[:0]
            markers.append(self._marker("tours", Marker.LINE_STRIP, line, radius / 4, colour, index))
            markers.append(
                self._marker("robots", Marker.SPHERE_LIST, where.path[:1], 2 * radius, colour, index)
            )
        return MarkerArray(markers=markers)

    def _marker(self, space: str, kind: int, local: Floats, size: float, colour: Any, index: int = 0) -> Any:
        action = Marker.ADD if len(local) else Marker.DELETE
        marker = Marker(header=self._header(), ns=space, id=index, type=kind, action=action, color=colour)
        marker.points, marker.scale.x = self._points(local[:_MOST_POINTS]), float(size)
        if kind != Marker.LINE_STRIP:
            marker.scale.y = marker.scale.z = float(size)
        return marker

    def _centres(self, cells: ArrayLike) -> Floats:
        row, col = np.divmod(np.asarray(cells, int), self._layout.cols)
        return (np.stack([col, row], axis=1) + 0.5) * self._layout.cell_size

    def _points(self, local: Floats) -> list[Any]:
        return [Point(x=x, y=y) for x, y in self._layout.frame.to_map(local).tolist()]

    def _header(self) -> Any:
        return Header(stamp=self._node.clock.stamp(), frame_id=self._frame_id)


def _colour(index: int, alpha: float = 1.0) -> Any:
    """Hues a golden angle apart stay distinct however many robots there are."""
    red, green, blue = colorsys.hsv_to_rgb(index * 0.382 % 1, 0.8, 0.9)
    return ColorRGBA(r=red, g=green, b=blue, a=alpha)
