# Two inspectors and two carriers share 25 tasks:
#   cmrta solve examples/mixed_fleet.yaml --plot plan.png
map: floor.yaml
robot_radius: 0.22

robots:
  - {name: scout, x: 1.5, y: 6.5, speed: 1.5, capabilities: [camera], range: 110, capacity: 0}
  - {name: warden, x: 22.5, y: 9.5, speed: 1.2, capabilities: [camera, thermal], capacity: 0, end: open}
  - {name: porter, x: 1.5, y: 4, speed: 1.2, capabilities: [tray], capacity: 8}
  - {name: mule, x: 1.5, y: 1.5, speed: 1.0, capabilities: [tray, lift], capacity: 20, end: {x: 22.5, y: 1}}

tasks:
  # Photograph shelves and gauges.
  - {id: shelf-a1, x: 7.2, y: 7, yaw: 0, service_time: 1, requires: [camera]}
  - {id: shelf-b1, x: 10, y: 3, yaw: 0, service_time: 1, requires: [camera]}
  - {id: shelf-b2, x: 10, y: 7.5, yaw: 0, service_time: 1, requires: [camera]}
  - {id: shelf-c1, x: 13, y: 5.5, yaw: 0, service_time: 1, requires: [camera]}
  - {id: shelf-d1, x: 16, y: 7.5, yaw: 0, service_time: 1, requires: [camera]}
  - {id: gauge-1, x: 1, y: 15, service_time: 2, requires: [camera]}
  - {id: gauge-2, x: 11.8, y: 14.4, yaw: 1.57, service_time: 2, requires: [camera]}
  - {id: gauge-3, x: 19.6, y: 15, service_time: 2, requires: [camera]}
  # Look for hot spots. Only the warden can.
  - {id: press, x: 22.9, y: 5, yaw: 3.14, service_time: 3, requires: [thermal], priority: 1}
  - {id: boiler, x: 22.3, y: 13, yaw: 0, service_time: 3, requires: [thermal], priority: 1}
  - {id: servers, x: 15.8, y: 14.8, service_time: 3, requires: [thermal], priority: 1}
  # Collect parcels. The porter cannot take them all.
  - {id: parcel-1, x: 6.8, y: 1, service_time: 1, requires: [tray], load: 2}
  - {id: parcel-2, x: 10, y: 5.2, service_time: 1, requires: [tray], load: 2}
  - {id: parcel-3, x: 13, y: 3, service_time: 1, requires: [tray], load: 1}
  - {id: parcel-4, x: 13, y: 7.8, service_time: 1, requires: [tray], load: 2}
  - {id: parcel-5, x: 19.2, y: 7.5, service_time: 1, requires: [tray], load: 1}
  - {id: samples, x: 5.6, y: 14.4, service_time: 2, requires: [tray], load: 1}
  - {id: mail, x: 9, y: 12.8, service_time: 2, requires: [tray], load: 1}
  # Too heavy for anything but the mule's lift.
  - {id: crate-1, x: 16, y: 3.6, service_time: 3, requires: [lift], load: 6}
  - {id: crate-2, x: 19.2, y: 2.6, service_time: 3, requires: [lift], load: 6}
  # Any robot can pass a checkpoint.
  - {id: check-1, x: 1, y: 9.7}
  - {id: check-2, x: 4, y: 6.8}
  - {id: check-3, x: 14.4, y: 10}
  - {id: check-4, x: 12, y: 1}
  - {id: check-5, x: 22.8, y: 15.2}
