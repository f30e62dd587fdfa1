"""Map files, and the text and YAML that they and missions are written in."""

from multicap_bt._maps._datum import Datum
from multicap_bt._maps._files import UNDECODED, folded, in_any_spelling, is_file, locate, read_text
from multicap_bt._maps._floor_plan import FloorPlan, read_floor_plan
from multicap_bt._maps._moving_ai import MAX_CELLS, is_moving_ai, read_moving_ai
from multicap_bt._maps._ros import RosMap, is_ros_map, picture_of, read_ros_map, write_ros_map
from multicap_bt._maps._yaml import Document, Key, parse_yaml, read_yaml
from multicap_bt.planners._mapping._polygons import in_map_frame, pixel_polygons

__all__ = [
    "MAX_CELLS",
    "UNDECODED",
    "Datum",
    "Document",
    "FloorPlan",
    "Key",
    "RosMap",
    "folded",
    "in_any_spelling",
    "in_map_frame",
    "is_file",
    "is_moving_ai",
    "is_ros_map",
    "locate",
    "parse_yaml",
    "picture_of",
    "pixel_polygons",
    "read_floor_plan",
    "read_moving_ai",
    "read_ros_map",
    "read_text",
    "read_yaml",
    "write_ros_map",
]
