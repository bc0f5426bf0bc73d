# Two robots keep up a night round of seven checkpoints, answer an alarm and share one charger:
#   cmrta simulate examples/patrol.yaml --plot tracks.png
# docs/patrol.md walks through it.
map: floor.yaml
robot_radius: 0.3

settings:
  stop_time: 1.2   # seconds lost to braking and turning at each stop

simulation:
  duration: 600

stations:
  - {id: dock, kind: charger, x: 12, y: 12.5, service_time: 3}

robots:
  - {name: ada, x: 1, y: 1, range: 150, full_range: 200, charge_rate: 4}
  - {name: ben, x: 2.5, y: 1, range: 90, full_range: 200, charge_rate: 4}

tasks:
  # Each is due again 60 s after a visit, and must not go unseen for over 150 s.
  - {id: gate, x: 22.5, y: 1, service_time: 4, repeat_after: 60, max_interval: 150}
  - {id: exit, x: 22.5, y: 9.5, service_time: 4, repeat_after: 60, max_interval: 150}
  - {id: racks, x: 13, y: 5, service_time: 4, repeat_after: 60, max_interval: 150}
  - {id: packing, x: 2, y: 6.5, service_time: 4, repeat_after: 60, max_interval: 150}
  - {id: office, x: 5.5, y: 13, service_time: 4, repeat_after: 60, max_interval: 150}
  - {id: boiler, x: 21.5, y: 13, service_time: 4, repeat_after: 60, max_interval: 150}
  # These matter more, and are seen more often.
  - {id: servers, x: 16, y: 14.5, service_time: 6, repeat_after: 40, max_interval: 100}
  # Nobody knows of this until 200 s into the night.
  - {id: alarm, x: 10, y: 3, service_time: 15, urgent: true, release: 200}
