"""The device Protocols on ROS. The drivers that listen need no rclpy, so that they can read a bag too."""
