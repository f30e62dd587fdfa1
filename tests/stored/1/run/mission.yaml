version: 1
world: ../floor.yaml
seed: 0
planner: balanced
subarea_cells: 12
return_home: false
recheck: appeared
area:
  cell_size: 0.5
  keep_out: []
  zone: []
  datum: null
  prior_map: null
  map_resolution: 0.05
sweep: {lane_overlap: 0.01, lane_direction: null, scrap_worth: 0.06}
limits: {silent: 3.0, release: 10.0, join: 30.0, hand_back: 12.0, retry: 20.0, wait: 120.0, stall: 180.0,
  mission: 8.0}
robot: {motion: diff, radius: 0.2, tool_width: 0.5, max_speed: 0.5, max_accel: 1.0, max_turn_rate: 1.5,
  min_turn_radius: 0.4, lidar_range: 12.0, lidar_beams: 90, safety_margin: 0.05, battery_range: null,
  battery_reserve: 0.15, charge_time: 60.0}
robots:
- name: ada
  start: [0.4, 0.4, 0.0]
- name: bob
  start: [2.6, 1.6, 3.14]
ros:
  fleet: /multicap
  namespace: /{name}
  map_frame: map
  base_frame: base_link
  scan: scan
  cloud: none
  lidar_mount: null
  lidar_heights: [0.1, 1.0]
  lidar_blind: 0.0
  lidar_zero: invalid
  pose_source: odometry
  odom: odom
  pose: pose
  tf: /tf
  pose_jitter: 0.01
  imu: imu
  cmd_vel: cmd_vel
  cmd_vel_stamped: false
  tool: tool
  battery: battery_state
  emergency_stop: emergency_stop
  emergency_stop_required: false
noise: {range: 0.0, pose: 0.0, yaw: 0.0}
faults:
- {at: 4.0, for: 1.0, kind: lidar_loss, robot: ada, mode: silent}
commands:
- {at: 6.0, command: pause}
- {at: 7.0, command: resume}
