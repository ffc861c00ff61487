format: rca-scenario/1
name: yard seed 110
description: A train overran an emergency authority, the TTD that it entered became unknown on its flank, and nobody looked.
settings:
  mode: moving-block
  seed: 110
layout:
  defaults:
    speed_kmh: 120
  nodes:
  - {id: West, kind: border, at: [0, 0]}
  - {id: P1, toe: west, left: platform road, right: goods road, at: [4, 0]}
  - {id: P2, toe: east, left: goods road, right: platform road, at: [12, 0]}
  - {id: P3, toe: out, left: east, right: yard lead, at: [14, 0]}
  - {id: Y1, toe: yard lead, left: siding 2, right: siding 1, at: [10, -2]}
  - {id: End 1, at: [6, -3]}
  - {id: End 2, at: [6, -2]}
  - {id: East, kind: border, at: [19, 0]}
  edges:
  - {id: west, from: West, to: P1, length_m: 1500}
  - {id: platform road, from: P1, to: P2, length_m: 600}
  - {id: goods road, from: P1, to: P2, length_m: 600, speed_kmh: 40, bends: [[5, 1], [11, 1]]}
  - {id: east, from: P2, to: P3, length_m: 150}
  - {id: out, from: P3, to: East, length_m: 1200}
  - {id: yard lead, from: Y1, to: P3, length_m: 130, speed_kmh: 30, bends: [[12, -2]]}
  - {id: siding 1, from: End 1, to: Y1, length_m: 250, speed_kmh: 30, bends: [[9, -3]]}
  - {id: siding 2, from: End 2, to: Y1, length_m: 250, speed_kmh: 30}
  derailers:
  - {id: D1, edge: yard lead, at_m: 70, stops: up}
  platforms:
  - {id: Yardley, track: [{edge: platform road, from_m: 200, to_m: 400}]}
  - {id: Goods shed, track: [{edge: siding 1, from_m: 125, to_m: 185}]}
  ttds:
  - {id: T-D1, track: [{edge: yard lead, from_m: 40, to_m: 72}]}
  - {id: T-stabling, track: [{edge: siding 1, to_m: 100}]}
  uncontrolled_areas:
  - {id: Yard, track: [siding 1, siding 2, {edge: yard lead, to_m: 60}]}
train_types:
- {id: express, length_m: 300, acceleration_mps2: 0.6, deceleration_mps2: 0.7}
- {id: shunter, length_m: 30, max_speed_kmh: 60, acceleration_mps2: 0.6}
trains:
- {id: Shunter, type: shunter, from: Goods shed, to: East}
- {id: Express, type: express, from: West, to: East, departure: 200, arrival: 305}
vehicles:
- {id: Wagon, track: [{edge: siding 1, from_m: 70, to_m: 85}]}
faults:
- {at: 250, kind: point-link-lost, target: D1, duration_s: 5}
- {at: 259, kind: point-link-lost, target: P2, duration_s: 120}
