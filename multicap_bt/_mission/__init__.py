"""Mission files: reading them, checking them, and choosing what they leave out."""

from multicap_bt._mission._describe import describe, describe_text
from multicap_bt._mission._load import load
from multicap_bt._mission._mission import Mission
from multicap_bt._mission._source import SCENES
from multicap_bt._mission._template import template

__all__ = ["SCENES", "Mission", "describe", "describe_text", "load", "template"]
