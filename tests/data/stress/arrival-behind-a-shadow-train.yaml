format: rca-scenario/1
name: stress seed 112
description: A train appeared on an inbound edge that another still stood on, once the shadow train had gone.
settings:
  tick_s: 1
  seed: 112
  track_status:
    mute_s: 20
    ghost_propagation_s: 10
    accept_driver_integrity: true
    clear_branches: automatic
  safety_logic:
    without_integrity: dispatcher
  onboard:
    contact_timeout_s: 10
  dispatcher:
    reaction_s: 5
layout:
  defaults:
    ttd_length_m: 1000
    vss_length_m: 300
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e5, left: e7, right: e9}
  - {id: B10, kind: border}
  - {id: P8, toe: e9, left: e3, right: e11}
  - {id: B14, kind: border}
  - {id: B16, kind: border}
  - {id: P12, kind: single-slip, side_a: [e5, e15], side_b: [e13, e17], slip: [e5, e17]}
  edges:
  - {id: e3, from: B1, to: P8, length_m: 261, speed_kmh: 80, gradient_permille: -8}
  - {id: e5, from: P4, to: P12, length_m: 905, speed_kmh: 80}
  - {id: e7, from: P4, to: S6, length_m: 349, speed_kmh: 80, gradient_permille: -8}
  - {id: e9, from: P8, to: P4, length_m: 494, speed_kmh: 120, gradient_permille: 5}
  - {id: e11, from: P8, to: B10, length_m: 558, speed_kmh: 80}
  - {id: e13, from: P12, to: B2, length_m: 692, speed_kmh: 60, gradient_permille: 5}
  - {id: e15, from: P12, to: B14, length_m: 157, speed_kmh: 60}
  - {id: e17, from: P12, to: B16, length_m: 280, speed_kmh: 120}
  derailers:
  - {id: e7 derailer, edge: e7, at_m: 100, stops: down}
  platforms:
  - {id: e9 halt, track: [{edge: e9, from_m: 167, to_m: 327}]}
  - {id: e11 halt, track: [{edge: e11, from_m: 199, to_m: 359}]}
  - {id: e11 siding, track: [{edge: e11, from_m: 364, to_m: 474}]}
  ttds:
  - {id: e7 yard, track: [{edge: e7, from_m: 120}]}
  uncontrolled_areas:
  - {id: e7 yard, track: [{edge: e7, from_m: 120}]}
  shunting_areas:
  - {id: e11 shunting, track: [{edge: e11, from_m: 179, to_m: 494}]}
  exclusion_areas:
  - {id: viaduct, track: [{edge: e13, from_m: 120, to_m: 431}]}
train_types:
- {id: R2 stock, length_m: 84, acceleration_mps2: 0.5, deceleration_mps2: 1, locator: classic}
- {id: R3 stock, length_m: 82, acceleration_mps2: 1, deceleration_mps2: 1}
- {id: R4 stock, length_m: 62, acceleration_mps2: 0.5, deceleration_mps2: 1, locator: classic}
trains:
- {id: R2, type: R2 stock, from: e11 halt, to: B2, departure: 10}
- {id: R3, type: R3 stock, from: B2, to: e11 siding, departure: 9}
- {id: R4, type: R4 stock, from: B2, to: e11 halt, departure: 41}
faults:
- {kind: shadow-train, target: R3, duration_s: 134, value: 29}
