"""The fine map, the tiling, and where a robot fits on them."""
