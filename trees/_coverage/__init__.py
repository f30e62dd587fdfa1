"""What is done and what is left: the coverage layers, and the coordinator's subtree Wrap up."""
