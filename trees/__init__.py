"""The robot tree and the coordinator tree."""
