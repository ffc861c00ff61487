format: rca-scenario/1
name: stress seed 1005
description: A follower has closed up to a failed train, so a locomotive from behind could not get to it.
settings:
  mode: moving-block
  tick_s: 1
  seed: 1005
  track_status:
    mute_s: 22
    ghost_propagation_s: 10
    integrity_loss_propagation_s: 15
  safety_logic:
    after_integrity_loss: dispatcher
  onboard:
    report_interval_s: 2
  dispatcher:
    reaction_s: 5
layout:
  defaults:
    ttd_length_m: 2500
    vss_length_m: 150
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e15, left: e5, right: e7}
  - {id: B10, kind: border}
  - {id: B12, kind: border}
  - {id: P8, kind: single-slip, side_a: [e5, e11], side_b: [e9, e13], slip: [e5, e13]}
  - {id: B16, kind: border}
  - {id: B18, kind: border}
  - {id: P14, kind: single-slip, side_a: [e3, e17], side_b: [e15, e19], slip: [e3, e19]}
  edges:
  - {id: e3, from: B1, to: P14, length_m: 1059, speed_kmh: 120, gradient_permille: 5}
  - {id: e5, from: P4, to: P8, length_m: 135, speed_kmh: 80, gradient_permille: 5}
  - {id: e7, from: P4, to: S6, length_m: 315, speed_kmh: 80}
  - {id: e9, from: P8, to: B2, length_m: 853, speed_kmh: 80}
  - {id: e11, from: P8, to: B10, length_m: 324, speed_kmh: 120}
  - {id: e13, from: P8, to: B12, length_m: 285, speed_kmh: 80}
  - {id: e15, from: P14, to: P4, length_m: 261, speed_kmh: 80, gradient_permille: 5}
  - {id: e17, from: P14, to: B16, length_m: 351, speed_kmh: 80, gradient_permille: 5}
  - {id: e19, from: P14, to: B18, length_m: 174, speed_kmh: 80}
  platforms:
  - {id: e3 halt, track: [{edge: e3, from_m: 449, to_m: 609}]}
  - {id: e9 halt, track: [{edge: e9, from_m: 346, to_m: 506}]}
  - {id: e3 siding, track: [{edge: e3, from_m: 614, to_m: 724}]}
  ttds:
  - {id: e7 yard, track: [{edge: e7, from_m: 120}]}
  uncontrolled_areas:
  - {id: e7 yard, track: [{edge: e7, from_m: 120}]}
  shunting_areas:
  - {id: e3 shunting, track: [{edge: e3, from_m: 429, to_m: 744}]}
train_types:
- {id: R1 stock, length_m: 48, acceleration_mps2: 0.5, deceleration_mps2: 1, locator: classic}
- {id: R2 stock, length_m: 58, acceleration_mps2: 0.5, deceleration_mps2: 1, locator: classic}
- {id: R3 stock, kind: no-integrity, length_m: 42, acceleration_mps2: 1, deceleration_mps2: 1}
trains:
- {id: R1, type: R1 stock, from: B1, to: B18}
- {id: R2, type: R2 stock, from: B1, to: B18, departure: 20}
- {id: R3, type: R3 stock, from: B1, to: B18, departure: 40}
faults:
- {at: 134, kind: train-failure, target: R2, duration_s: 45}
- {kind: shadow-train, target: R1, duration_s: 125, value: 27}
