"""Trees as data: the blueprint that a tree file holds, and the tree that is built from it."""
