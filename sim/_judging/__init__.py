"""Measuring and judging a run against the true world."""
