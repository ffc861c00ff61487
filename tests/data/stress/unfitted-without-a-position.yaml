format: rca-scenario/1
name: stress seed 134
description: A train without ETCS waited for a locator that it does not have.
settings:
  tick_s: 1
  seed: 134
  track_status:
    mute_s: 20
    integrity_loss_propagation_s: 15
  safety_logic:
    on_sight_extension: dispatcher
    without_integrity: dispatcher
  onboard:
    report_interval_s: 2
    contact_timeout_s: 10
  dispatcher:
    reaction_s: 15
layout:
  defaults:
    ttd_length_m: 400
    vss_length_m: 300
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: B6, kind: border}
  - {id: B8, kind: border}
  - {id: P4, kind: crossing, side_a: [e11, e7], side_b: [e5, e9]}
  - {id: P10, toe: e11, left: e13, right: e21}
  - {id: P14, toe: e9, left: e13, right: e15}
  - {id: P16, toe: e3, left: e17, right: e19}
  - {id: P20, toe: e21, left: e19, right: e17}
  edges:
  - {id: e3, from: B1, to: P16, length_m: 138, speed_kmh: 80, gradient_permille: 5}
  - {id: e5, from: P4, to: B2, length_m: 234, speed_kmh: 80}
  - {id: e7, from: P4, to: B6, length_m: 485, speed_kmh: 120}
  - {id: e9, from: P4, to: P14, length_m: 181, speed_kmh: 80, gradient_permille: -8}
  - {id: e11, from: P10, to: P4, length_m: 778, speed_kmh: 60}
  - {id: e13, from: P10, to: P14, length_m: 98, speed_kmh: 60, gradient_permille: 5}
  - {id: e15, from: P14, to: B8, length_m: 167, speed_kmh: 80}
  - {id: e17, from: P16, to: P20, length_m: 328, speed_kmh: 60, gradient_permille: -8}
  - {id: e19, from: P16, to: P20, length_m: 148, speed_kmh: 80}
  - {id: e21, from: P20, to: P10, length_m: 557, speed_kmh: 80}
  platforms:
  - {id: e7 halt, track: [{edge: e7, from_m: 162, to_m: 322}]}
  - {id: e11 halt, track: [{edge: e11, from_m: 309, to_m: 469}]}
  - {id: e17 halt, track: [{edge: e17, from_m: 84, to_m: 244}]}
  - {id: e11 siding, track: [{edge: e11, from_m: 474, to_m: 584}]}
  radio_holes:
  - {id: hole, track: [{edge: e21, from_m: 9, to_m: 471}]}
  shunting_areas:
  - {id: e11 shunting, track: [{edge: e11, from_m: 289, to_m: 604}]}
  exclusion_areas:
  - {id: viaduct, track: [{edge: e5, from_m: 103, to_m: 170}]}
train_types:
- {id: R2 stock, kind: unfitted, length_m: 66, acceleration_mps2: 0.5, deceleration_mps2: 0.6, locator: classic}
trains:
- {id: R2, type: R2 stock, from: e11 siding, to: e17 halt, departure: 70}
faults:
- {kind: position-unknown, target: R2}
