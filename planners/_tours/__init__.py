"""Who works where next: the VRP, `balanced`, the baselines and a user's own planner."""
