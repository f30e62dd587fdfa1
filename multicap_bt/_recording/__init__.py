"""Runs as MCAP files: writing them, reading them together, and replaying a robot from them."""
