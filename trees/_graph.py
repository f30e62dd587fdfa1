"""Map to graph: the coordinator's leaves that keep the subareas current."""

import math

from multicap_bt.planners._arrays import Point
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._nodes import SUCCESS, Result, action

_SAME_OBSTACLE = 5, 30.0  # cells and seconds within which the operator is not told again
_CUTS_LAST = 60.0  # s


@action("Refine graph", "subareas")
def refine_graph(fleet: FleetState) -> Result:
    if not fleet.survey.has_cuts:
        fleet.merging.mended_at = fleet.now
    elif (
        fleet.now - fleet.merging.mended_at > _CUTS_LAST
        and fleet.worked - fleet.patience.covered_at < fleet.limits.wait
    ):
        # Not for ever, or a robot on its way home would keep being called back to try again.
        fleet.survey.mend_cuts()
    for pixels in fleet.traffic.roads.take_retold():
        fleet.publish(pixels)
    for place in fleet.survey.take_stirs(fleet.now):
        _note_obstacle(fleet, place)
    fleet.follow_tiling()
    return SUCCESS, f"{len(fleet.graph.nodes)} subareas"


@action("Reshape subareas", "subareas")
def reshape_subareas(fleet: FleetState) -> Result:
    return SUCCESS, fleet.allocator.reshape()


def _note_obstacle(fleet: FleetState, place: Point) -> None:
    layout = fleet.layout
    grounds = [peer.last_ground for peer in fleet.peers.values() if peer.last_ground]
    if any(ground.touches(place, layout.resolution) for ground in grounds):
        return  # a robot, which has an incident of its own
    x, y = layout.frame.to_map(place).round(2).tolist()
    for incident in fleet.log.incidents[-20:]:
        recent = incident.position and fleet.elapsed - incident.noticed < _SAME_OBSTACLE[1]
        if recent and math.dist(incident.position or (), (x, y)) < _SAME_OBSTACLE[0] * layout.cell_size:
            return
    fleet.log.note("obstacle", None, fleet.elapsed, f"near ({x:g}, {y:g})", (x, y))
