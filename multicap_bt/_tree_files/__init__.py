"""Trees as BehaviorTree.CPP's XML, and the options by which users change a tree."""
