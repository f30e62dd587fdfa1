"""Readers for map files, and for the text and YAML that maps and missions are written in."""

from multicap_bt._maps._files import is_file, locate
from multicap_bt._maps._moving_ai import MAX_CELLS, is_moving_ai, read_moving_ai
from multicap_bt._maps._ros import RosMap, is_ros_map, read_ros_map
from multicap_bt._maps._yaml import Document, Key, read_yaml

__all__ = [
    "MAX_CELLS",
    "Document",
    "Key",
    "RosMap",
    "is_file",
    "is_moving_ai",
    "is_ros_map",
    "locate",
    "read_moving_ai",
    "read_ros_map",
    "read_yaml",
]
