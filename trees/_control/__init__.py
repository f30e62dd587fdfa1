"""Ground to drive: a robot's steering, and its subtrees Stay safe and Recover."""
