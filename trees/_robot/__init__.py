"""One robot: its state, its behaviours and the tree that orders them."""
