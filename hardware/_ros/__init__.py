"""The device Protocols on rclpy. `_wiring`, `_frames` and `_scans` load without it."""
