"""Gazebo as the true world: its physics moves the robots, and its renderer makes their scans."""
