# Three robots bring totes to packing, collect empty boxes and share one charger:
#   cmrta solve examples/warehouse.yaml --plot plan.png         (docs/scheduling.md)
#   cmrta simulate examples/warehouse.yaml --plot tracks.png    (docs/warehouse.md)
map: floor.yaml
robot_radius: 0.3

places:
  packing: {x: 2, y: 6.5}
  shipping: {x: 22.5, y: 1}

stations:
  - {id: dock, kind: charger, x: 12, y: 12.5, service_time: 3}
  - {id: baler, kind: unload, x: 16, y: 13.5, service_time: 6}

robots:
  - {name: ada, x: 1, y: 1, capacity: 2, range: 60, full_range: 140, charge_rate: 4}
  - {name: ben, x: 2.5, y: 1, capacity: 2, range: 58, full_range: 140, charge_rate: 4}
  - {name: cy, x: 4, y: 1, capacity: 2, range: 56, full_range: 140, charge_rate: 4}

tasks:
  # Deliveries: each load is on board from its shelf to its drop-off.
  - {id: tote-1, x: 7.2, y: 7, load: 1, service_time: 4, deadline: 35, dropoff: {place: packing, service_time: 3}}
  - {id: tote-2, x: 10, y: 3, load: 1, service_time: 4, deadline: 35, dropoff: {place: packing, service_time: 3}}
  - {id: tote-3, x: 10, y: 7, load: 1, service_time: 4, deadline: 35, dropoff: {place: packing, service_time: 3}}
  - {id: tote-4, x: 13, y: 4, load: 1, service_time: 4, deadline: 180, dropoff: {place: packing, service_time: 3}}
  # The lorry stands at shipping from 110 s to 170 s.
  - {id: tote-5, x: 16, y: 6, load: 1, service_time: 4, dropoff: {place: shipping, service_time: 3, earliest: 110, latest: 170}}
  - {id: tote-6, x: 19.2, y: 4, load: 1, service_time: 4, dropoff: {place: shipping, service_time: 3, earliest: 110, latest: 170}}
  # These have no drop-off, so they stay on board until the baler, or to the end.
  - {id: boxes-1, x: 19.6, y: 14.5, load: 2, service_time: 5}
  - {id: boxes-2, x: 22.5, y: 9.5, load: 2, service_time: 5}
  - {id: boxes-3, x: 9, y: 13, load: 2, service_time: 5}
  - {id: boxes-4, x: 1, y: 12.5, load: 2, service_time: 5}
  # Before any deadline counts.
  - {id: alarm, x: 19.2, y: 7.5, service_time: 8, urgent: true}
