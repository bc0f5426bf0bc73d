# A round of 24 inspections. How many robots finish it in four minutes?
#   cmrta simulate examples/inspection.yaml --robots 3 --plot tracks.png --animation run.gif
map: floor.yaml
robot_radius: 0.3

settings:
  balance: 1.0     # the earliest finish, whatever the travel
  stop_time: 1.2   # seconds lost to braking and turning at each task

# To see what failures cost:
# simulation:
#   message_loss: 0.1
#   faults: [{at: 60, kind: dead, robot: robot1}]

# --robots N parks copies of this one beside it.
robots:
  - {name: robot1, x: 1, y: 1, speed: 0.6, radius: 0.2}

tasks:
  - {id: a1, x: 7, y: 3, service_time: 15}
  - {id: a2, x: 7, y: 7, service_time: 15}
  - {id: b1, x: 10, y: 3, service_time: 15}
  - {id: b2, x: 10, y: 7.5, service_time: 15}
  - {id: c1, x: 13, y: 3, service_time: 15}
  - {id: c2, x: 13, y: 7.5, service_time: 15}
  - {id: d1, x: 16, y: 3, service_time: 15}
  - {id: d2, x: 16, y: 7.5, service_time: 15}
  - {id: e1, x: 19.2, y: 3, service_time: 15}
  - {id: e2, x: 19.2, y: 7.5, service_time: 15}
  - {id: press, x: 22.9, y: 5, service_time: 30}
  - {id: gate, x: 22.5, y: 1, service_time: 10}
  - {id: exit, x: 22.5, y: 9.5, service_time: 10}
  - {id: boiler, x: 22.3, y: 13, service_time: 30}
  - {id: gauge-1, x: 19.6, y: 15, service_time: 10}
  - {id: servers, x: 15.8, y: 14.8, service_time: 30}
  - {id: gauge-2, x: 11.8, y: 14.4, service_time: 10}
  - {id: bench, x: 9, y: 12.8, service_time: 15}
  - {id: freezer, x: 5.6, y: 14.4, service_time: 15}
  - {id: gauge-3, x: 1, y: 15, service_time: 10}
  - {id: cabinet, x: 1, y: 12.2, service_time: 15}
  - {id: hydrant, x: 1, y: 9.7, service_time: 10}
  # These become known only during the round.
  - {id: spill, x: 12, y: 1, service_time: 10, release: 45}
  - {id: leak, x: 8, y: 15, service_time: 10, release: 90}
