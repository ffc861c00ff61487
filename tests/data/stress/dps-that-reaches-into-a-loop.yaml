format: rca-scenario/1
description: A train waited in a loop on a long DPS, and so locked the point that the train which it met needed.
settings: {mode: ttd, tick_s: 1}
layout:
  nodes:
  - {id: West, kind: border}
  - {id: P1, toe: west, left: side, right: main}
  - {id: P2, toe: east, left: main, right: side}
  - {id: East, kind: border}
  edges:
  - {id: west, from: West, to: P1, length_m: 3000, speed_kmh: 80}
  - {id: main, from: P1, to: P2, length_m: 700, speed_kmh: 80}
  - {id: side, from: P1, to: P2, length_m: 700, speed_kmh: 40}
  - {id: east, from: P2, to: East, length_m: 1000, speed_kmh: 80}
  dps_groups:
  - id: P1
    element: P1
    dps:
    - {id: P1 side, driveable_when: left, track: {edge: side, to_m: 400}}
    - {id: P1 main, driveable_when: right, track: {edge: main, to_m: 400}}
train_types:
- {id: local, length_m: 60}
trains:
- {id: A, type: local, from: West, to: East, departure: 0}
- {id: B, type: local, from: East, to: West, departure: 10}
