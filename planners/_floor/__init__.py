"""Sweeping square metres rather than cells: strokes along walls and in lanes, on the fine map.

Lengths in here are in pixels unless said otherwise. Whole coordinates are pixels' corners.
"""
