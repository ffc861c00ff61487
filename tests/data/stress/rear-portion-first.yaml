format: rca-scenario/1
name: stress seed 223
description: The rear portion of a split train took the track over the front one, which had not reported yet.
settings:
  mode: ttd
  tick_s: 1
  seed: 223
  track_status:
    integrity_loss_propagation_s: 60
    stop_propagation_at_free_ttd: false
  safety_logic:
    on_sight_extension: dispatcher
  onboard:
    report_interval_s: 2
  dispatcher:
    reaction_s: 5
layout:
  defaults:
    ttd_length_m: 400
    vss_length_m: 150
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e9, left: e5, right: e7}
  - {id: B10, kind: border}
  - {id: B12, kind: border}
  - {id: P8, kind: single-slip, side_a: [e3, e11], side_b: [e9, e13], slip: [e3, e13]}
  edges:
  - {id: e3, from: B1, to: P8, length_m: 905, speed_kmh: 120}
  - {id: e5, from: P4, to: B2, length_m: 488, speed_kmh: 60, gradient_permille: 5}
  - {id: e7, from: P4, to: S6, length_m: 384, speed_kmh: 60}
  - {id: e9, from: P8, to: P4, length_m: 473, speed_kmh: 80}
  - {id: e11, from: P8, to: B10, length_m: 496, speed_kmh: 80, gradient_permille: -8}
  - {id: e13, from: P8, to: B12, length_m: 367, speed_kmh: 60, gradient_permille: 5}
  platforms:
  - {id: e3 halt, track: [{edge: e3, from_m: 372, to_m: 532}]}
  - {id: e9 halt, track: [{edge: e9, from_m: 156, to_m: 316}]}
  - {id: e11 halt, track: [{edge: e11, from_m: 168, to_m: 328}]}
  - {id: e13 halt, track: [{edge: e13, from_m: 103, to_m: 263}]}
  - {id: e3 siding, track: [{edge: e3, from_m: 537, to_m: 647}]}
  ttds:
  - {id: e7 yard, track: [{edge: e7, from_m: 120}]}
  uncontrolled_areas:
  - {id: e7 yard, track: [{edge: e7, from_m: 120}]}
  prohibition_zones:
  - {id: e7 zone, track: [{edge: e7, from_m: 80, to_m: 120}], active: true}
  shunting_areas:
  - {id: e3 shunting, track: [{edge: e3, from_m: 352, to_m: 667}]}
train_types:
- {id: R2 stock, length_m: 68, acceleration_mps2: 0.5, deceleration_mps2: 1}
- {id: R2a stock, length_m: 34, acceleration_mps2: 0.5, deceleration_mps2: 1}
- {id: R2b stock, length_m: 34, acceleration_mps2: 0.5, deceleration_mps2: 1}
trains:
- {id: R2, type: R2 stock, from: B1, to: e3 halt, departure: 35}
- {id: R2a, type: R2a stock, from: e3 halt, to: B2, departure: 104, formed_from: [R2]}
- {id: R2b, type: R2b stock, from: e3 halt, to: B2, departure: 48, formed_from: [R2]}
faults:
- {kind: position-unknown, target: R2b}
