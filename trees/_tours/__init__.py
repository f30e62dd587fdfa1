"""Graph to leases: the coordinator's leaves that share out work, and the allocators."""
