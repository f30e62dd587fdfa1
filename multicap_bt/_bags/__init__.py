"""multicap doctor --bag: a user's ROS 1 or ROS 2 recording, read by the robot's own drivers with no ROS."""
