"""Pure algorithms: no trees, ROS, clock or I/O. Every module here is private."""
