waypoints:
  waypoint0:
    pose: [-1.0, 0.0, 0.0]
    orientation: [1.0, 0.0, 0.0, 0.0]
  waypoint1:
    pose: [0.0, 0.0, 0.0]
    orientation: [0.707106781, 0.0, 0.0, 0.707106781]
  waypoint2:
    pose: [0.0, 2.0, 0.0]
    orientation: [1.0, 0.0, 0.0, 0.0]
  waypoint3:
    pose: [1.5, 2.0, 0.0]
    orientation: [0.447213595, 0.0, 0.0, -0.894427191]
loop_from: 1
