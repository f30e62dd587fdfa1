"""Path to ground: a robot's subtree Share the road, and the coordinator's releases."""
