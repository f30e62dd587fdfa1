"""The planners that ours is compared with. Each uses the same interface as a user's own."""
