"""The `balanced` planner: every robot keeps a tour, which is repaired and annealed as the map changes."""
