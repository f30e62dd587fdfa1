"""From a released path to drive commands."""
