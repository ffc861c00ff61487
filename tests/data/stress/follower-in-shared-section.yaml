format: rca-scenario/1
name: stress seed 84
description: A follower reserved the junction ahead of a leader that stood in the same section.
settings:
  mode: moving-block
  tick_s: 0.5
  seed: 84
layout:
  defaults:
    ttd_length_m: 400
    vss_length_m: 300
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e10, left: e8, right: e5}
  - {id: P6, toe: e7, left: e8, right: e16}
  - {id: P9, toe: e14, left: e12, right: e10}
  - {id: P13, toe: e14, left: e12, right: e3}
  - {id: B17, kind: border}
  - {id: B19, kind: border}
  - {id: P15, kind: double-slip, side_a: [e5, e18], side_b: [e16, e20]}
  edges:
  - {id: e3, from: B1, to: P13, length_m: 297, speed_kmh: 60, gradient_permille: -8}
  - {id: e5, from: P4, to: P15, length_m: 127, speed_kmh: 80, gradient_permille: -8}
  - {id: e7, from: P6, to: B2, length_m: 441, speed_kmh: 80, gradient_permille: 5}
  - {id: e8, from: P4, to: P6, length_m: 600, speed_kmh: 80, gradient_permille: 5}
  - {id: e10, from: P9, to: P4, length_m: 335, speed_kmh: 60, gradient_permille: 5}
  - {id: e12, from: P9, to: P13, length_m: 65, speed_kmh: 120, gradient_permille: 5}
  - {id: e14, from: P13, to: P9, length_m: 762, speed_kmh: 120}
  - {id: e16, from: P15, to: P6, length_m: 473, speed_kmh: 120, gradient_permille: 5}
  - {id: e18, from: P15, to: B17, length_m: 165, speed_kmh: 80, gradient_permille: -8}
  - {id: e20, from: P15, to: B19, length_m: 162, speed_kmh: 80, gradient_permille: 5}
  platforms:
  - {id: e7 halt, track: [{edge: e7, from_m: 140, to_m: 300}]}
  - {id: e8 halt, track: [{edge: e8, from_m: 220, to_m: 380}]}
  - {id: e16 halt, track: [{edge: e16, from_m: 156, to_m: 316}]}
train_types:
- {id: R1 stock, length_m: 70, acceleration_mps2: 0.5, deceleration_mps2: 0.6}
- {id: R2 stock, length_m: 72, acceleration_mps2: 0.5, deceleration_mps2: 0.6}
- {id: R3 stock, kind: no-integrity, length_m: 60, acceleration_mps2: 1, deceleration_mps2: 1, locator: classic}
trains:
- {id: R1, type: R1 stock, from: B1, to: B2, departure: 1}
- id: R2
  type: R2 stock
  from: B2
  to: B1
  departure: 55
  stops:
  - {at: e7 halt, dwell_s: 10}
  - {at: e16 halt, dwell_s: 10}
- {id: R3, type: R3 stock, from: B2, to: B1, departure: 85, stops: [{at: e16 halt, dwell_s: 10}]}
