"""Pure algorithms: no trees, ROS, clock or I/O. Public are a small library, and what a planner needs."""

from multicap_bt.planners._library import Subareas, boustrophedon, lanes, subarea_graph, tsp, vrp
from multicap_bt.planners._tours._outlook import Outlook, Planner, RobotOutlook

__all__ = [
    "Outlook",
    "Planner",
    "RobotOutlook",
    "Subareas",
    "boustrophedon",
    "lanes",
    "subarea_graph",
    "tsp",
    "vrp",
]
