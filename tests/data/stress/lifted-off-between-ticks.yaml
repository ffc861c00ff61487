format: rca-scenario/1
name: stress seed 160
description: The monitor still saw a train that had just been lifted off at its last platform.
settings:
  tick_s: 0.5
  seed: 160
layout:
  defaults:
    ttd_length_m: 1000
    vss_length_m: 60
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e3, left: e5, right: e8}
  - {id: P6, toe: e7, left: e5, right: e8}
  edges:
  - {id: e3, from: B1, to: P4, length_m: 809, speed_kmh: 80, gradient_permille: -8}
  - {id: e5, from: P4, to: P6, length_m: 525, speed_kmh: 120, gradient_permille: 5}
  - {id: e7, from: P6, to: B2, length_m: 682, speed_kmh: 120, gradient_permille: -8}
  - {id: e8, from: P4, to: P6, length_m: 525, speed_kmh: 60}
  platforms:
  - {id: e3 halt, track: [{edge: e3, from_m: 324, to_m: 484}]}
  - {id: e7 halt, track: [{edge: e7, from_m: 261, to_m: 421}]}
train_types:
- {id: R1 stock, kind: unfitted, length_m: 39, acceleration_mps2: 1, deceleration_mps2: 0.6}
- {id: R3 stock, length_m: 61, acceleration_mps2: 1, deceleration_mps2: 1}
trains:
- {id: R1, type: R1 stock, from: B1, to: B2, departure: 58, stops: [{at: e3 halt, dwell_s: 10}]}
- {id: R3, type: R3 stock, from: B2, to: e3 halt, departure: 2}
