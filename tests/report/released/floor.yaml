waypoints:
  waypoint0:
    pose: [0.7, 0.7, 0.0]
    orientation: [0.958760558, 0.0, 0.0, 0.284215045]
  waypoint1:
    pose: [4.7, 3.3, 0.0]
    orientation: [0.929569791, 0.0, 0.0, 0.368646177]
  waypoint2:
    pose: [8.1, 6.5, 0.0]
    orientation: [0.999364473, 0.0, 0.0, 0.035646179]
  waypoint3:
    pose: [10.9, 6.7, 0.0]
    orientation: [0.0, 0.0, 0.0, 1.0]
  waypoint4:
    pose: [1.1, 6.7, 0.0]
    orientation: [0.0, 0.0, 0.0, 1.0]
loop_from: 4
