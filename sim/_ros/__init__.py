"""The true world and its robots as ROS topics."""
