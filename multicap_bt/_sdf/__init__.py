"""Gazebo's world files: what stands in them, and the floor that this leaves to a robot."""

from pathlib import Path


def is_sdf(path: Path) -> bool:
    return path.suffix.lower() in (".sdf", ".world")
