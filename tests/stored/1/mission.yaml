version: 1
world: floor.yaml
robot: {radius: 0.2, tool_width: 0.5, lidar_beams: 90}
robots:
  - {name: ada, start: [0.4, 0.4, 0]}
  - {name: bob, start: [2.6, 1.6, 3.14]}
faults:
  - {at: 4, for: 1, kind: lidar_loss, robot: ada}
commands:
  - {at: 6, command: pause}
  - {at: 7, command: resume}
