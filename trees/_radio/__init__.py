"""What robots, the coordinator and the operator say to each other, and how it gets there."""
