version: 1
map: room.yaml
robot_radius: 0.3
unknown_is_free: true
snap_tolerance: 0.4
use_all_robots: true
x-carrier: &carrier {speed: 0.5, capabilities: [tray], capacity: 10}
robots:
  - {name: scout, x: 1, y: 1, yaw: 0.5, end: open, speed: 2, capabilities: [camera, lamp], range: 400}
  - {<<: *carrier, name: mule, x: 1, y: 3, end: {x: 7, y: 3, yaw: 1.5}}
  - {x: 7, y: 1, end: start, capacity: 0}
tasks:
  - {id: 007, x: 3, y: 1, yaw: -1.5, service_time: 8, requires: [camera, lamp], repeat_after: 60}
  - {id: gauge, x: 5, y: 1, requires: [camera]}
  - {id: "=é", x: 4, y: 3, requires: [tray], load: 2.5, priority: 1}
  - {x: 6, y: 2, requires: [torch]}
