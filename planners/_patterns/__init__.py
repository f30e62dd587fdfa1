"""How a subarea is covered: boustrophedon and TSP, on cells and as strokes on a floor.

On a floor, lengths are in pixels unless said otherwise, and whole coordinates are pixels' corners.
"""
