"""Scans to map: a robot's subtree Sense, and the coordinator's merging of what robots saw."""
