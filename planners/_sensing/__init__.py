"""From readings as they come to what a robot can act on: its pose, what is round it, and its map.

Points are in the tiling's local frame. Tolerances scale with the robot: a *unit* is a quarter of its radius.
"""
