"""What the tool has passed over, and what deserves another visit."""
