format: rca-scenario/1
name: stress seed 197
description: Trains waited in a circle for flank protection from the rear of one that is not integer.
settings:
  tick_s: 1
  seed: 197
  track_status:
    mute_s: 22
    ghost_propagation_s: 10
    integrity_loss_propagation_s: 60
    clear_branches: dispatcher
  dispatcher:
    reaction_s: 5
layout:
  defaults:
    ttd_length_m: 1000
    vss_length_m: 60
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e10, left: e8, right: e5}
  - {id: P6, toe: e7, left: e5, right: e8}
  - {id: P9, toe: e10, left: e12, right: e16}
  - {id: P13, toe: e14, left: e12, right: e22}
  - {id: P15, toe: e16, left: e18, right: e14}
  - {id: P19, toe: e3, left: e18, right: e20}
  - {id: P21, toe: e22, left: e20, right: e24}
  edges:
  - {id: e3, from: B1, to: P19, length_m: 391, speed_kmh: 80}
  - {id: e5, from: P4, to: P6, length_m: 127, speed_kmh: 60}
  - {id: e7, from: P6, to: B2, length_m: 104, speed_kmh: 120, gradient_permille: -8}
  - {id: e8, from: P4, to: P6, length_m: 127, speed_kmh: 60}
  - {id: e10, from: P9, to: P4, length_m: 347, speed_kmh: 120, gradient_permille: 5}
  - {id: e12, from: P9, to: P13, length_m: 98, speed_kmh: 60}
  - {id: e14, from: P13, to: P15, length_m: 245, speed_kmh: 80}
  - {id: e16, from: P15, to: P9, length_m: 95, speed_kmh: 60}
  - {id: e18, from: P15, to: P19, length_m: 176, speed_kmh: 80}
  - {id: e20, from: P19, to: P21, length_m: 102, speed_kmh: 80}
  - {id: e22, from: P21, to: P13, length_m: 104, speed_kmh: 80}
  - {id: e24, from: P21, to: S23, length_m: 353, speed_kmh: 120, gradient_permille: -8}
  platforms:
  - {id: e3 halt, track: [{edge: e3, from_m: 115, to_m: 275}]}
  - {id: e10 halt, track: [{edge: e10, from_m: 93, to_m: 253}]}
  ttds:
  - {id: e24 yard, track: [{edge: e24, from_m: 120}]}
  uncontrolled_areas:
  - {id: e24 yard, track: [{edge: e24, from_m: 120}]}
  prohibition_zones:
  - {id: e24 zone, track: [{edge: e24, from_m: 80, to_m: 120}], active: true}
train_types:
- {id: R1 stock, length_m: 56, acceleration_mps2: 0.5, deceleration_mps2: 0.6}
- {id: R2 stock, kind: no-integrity, length_m: 38, acceleration_mps2: 1, deceleration_mps2: 0.6}
- {id: R4 stock, kind: unfitted, length_m: 66, acceleration_mps2: 1, deceleration_mps2: 1, locator: classic}
trains:
- id: R1
  type: R1 stock
  from: B1
  to: B2
  stops:
  - {at: e3 halt, dwell_s: 10}
  - {at: e10 halt, dwell_s: 10}
- {id: R2, type: R2 stock, from: e3 halt, to: B2, departure: 7}
- {id: R4, type: R4 stock, from: B2, to: e3 halt, departure: 64}
