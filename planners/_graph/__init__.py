"""The graph of subareas."""
