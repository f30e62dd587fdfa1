# IR-SIM's own world file. Multi-CAP BT never reads it.
world:
  width: 7
  height: 5
  offset: [-0.5, -0.5]
  step_time: 0.1
  collision_mode: stop

robot:
  - kinematics: {name: diff}
    shape: {name: circle, radius: 0.2}
    state: [0.75, 0.75, 0]
    goal: null
    vel_min: [-0.5, -1.5]
    vel_max: [0.5, 1.5]
    acce: [1.2, 6.0]
    plot: {show_trajectory: true, show_goal: false}
    sensors:
      - name: lidar2d
        number: 360
        angle_range: 6.2657
        range_min: 0.05
        range_max: 5
        offset: [0.1, 0, 1.5708]  # ahead of the centre, and turned to the left
        noise: true
        std: 0.01
        alpha: 0.05

obstacle:
  - shape: {name: linestring, vertices: [[0, 0], [6, 0], [6, 4], [0, 4], [0, 0]]}
    state: [0, 0, 0]
  - shape: {name: rectangle, length: 1.2, width: 0.7}
    state: [2.2, 2.3, 0.4]
  - shape: {name: circle, radius: 0.3}
    state: [4.5, 1.3, 0]
