"""Lease to pattern: a robot's subtree Cover, and the patterns."""
