# multicap rehearse examples/gazebo/workshop.yaml --gazebo
version: 1
world: workshop.sdf
robot: {motion: diff, radius: 0.2, tool_width: 0.5, max_speed: 0.5, lidar_rings: 16}
noise: {range: 0.01}
robots:
  - {name: r1, start: [0.75, 0.75, 0.0]}
  - {name: r2, start: [5.25, 0.75, 3.14]}
