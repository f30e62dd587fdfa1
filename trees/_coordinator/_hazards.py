"""The leaf that keeps the whole team out of the places where a robot met what its LiDAR cannot see."""

from multicap_bt.planners._ground import Strip
from multicap_bt.planners._regions import pixels_under
from multicap_bt.trees._coordinator._state import Coordinator
from multicap_bt.trees._messages import HAZARD_RADIUS
from multicap_bt.trees._nodes import SUCCESS, Result, action


@action("Mark hazards")
def mark_hazards(fleet: Coordinator) -> Result:
    """It goes by the incidents, so that what the journal brings back is marked again too."""
    incidents, layout = fleet.log.incidents, fleet.briefing.layout
    for incident in incidents[fleet.hazards_from :]:
        if incident.code in ("bumped", "cliff") and incident.position and incident.robot in fleet.peers:
            place = layout.frame.local_pose(*incident.position, 0.0)[:2]
            radius = HAZARD_RADIUS * fleet.peers[incident.robot].member.body.radius
            fleet.survey.forbid(pixels := pixels_under(layout, Strip([place], radius)))
            fleet.publish_marks(pixels)
    fleet.hazards_from = len(incidents)
    return SUCCESS, "all are marked"
