# There is no `world`: the robot knows only the boundary, and finds the walls and furniture itself.
version: 1
area:
  boundary: [[-0.5, -0.5], [6.5, -0.5], [6.5, 4.5], [-0.5, 4.5]]
robot:
  motion: diff
  radius: 0.2
  tool_width: 0.5
  max_speed: 0.5
  max_accel: 1.0
  max_turn_rate: 1.5
  lidar_range: 5
robots:
  - {name: rover, start: [0.75, 0.75, 0]}
