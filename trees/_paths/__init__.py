"""Goal to path: a robot's subtree Run errands, and the navigators."""
