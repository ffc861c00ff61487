format: rca-scenario/1
description: A train was put into a TTD before the points ahead of it there were set, and so locked them.
settings: {mode: ttd, tick_s: 1}
layout:
  nodes:
  - {id: West, kind: border}
  - {id: P1, toe: west, left: siding 1, right: middle}
  - {id: P2, toe: middle, left: branch, right: main}
  - {id: P3, toe: branch, left: siding 2, right: east}
  - {id: East, kind: border}
  edges:
  - {id: west, from: West, to: P1, length_m: 1500, speed_kmh: 60}
  - {id: siding 1, from: P1, to: End 1, length_m: 200, speed_kmh: 60}
  - {id: middle, from: P1, to: P2, length_m: 1200, speed_kmh: 60}
  - {id: main, from: P2, to: End 2, length_m: 200, speed_kmh: 60}
  - {id: branch, from: P2, to: P3, length_m: 1200, speed_kmh: 60}
  - {id: siding 2, from: P3, to: End 3, length_m: 200, speed_kmh: 60}
  - {id: east, from: P3, to: East, length_m: 600, speed_kmh: 60}
  platforms:
  - {id: Halt, track: {edge: middle, from_m: 200, to_m: 400}}
  ttds:
  - {id: station, track: [{edge: west, from_m: 1400}, siding 1, middle, main, branch, siding 2, {edge: east, to_m: 100}]}
train_types:
- {id: local, length_m: 60}
trains:
- {id: A, type: local, from: Halt, to: East}
