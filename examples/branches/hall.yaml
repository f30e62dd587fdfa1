# Two robots in a hall of 10 m by 7 m, for the three examples beside this file.
version: 1
world: hall-map.yaml
robot: {motion: diff, radius: 0.2, tool_width: 0.7, max_speed: 0.6, max_accel: 1.0, lidar_range: 8}
robots:
  - {name: r1, start: [1.0, 1.0, 0.0]}
  - {name: r2, start: [2.0, 1.0, 0.0]}
