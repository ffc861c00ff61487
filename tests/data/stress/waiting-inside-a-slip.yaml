format: rca-scenario/1
name: stress seed 81
description: A train that waited for a slip stood in its section, and so locked it.
settings:
  tick_s: 1
  seed: 81
  track_status:
    mute_s: 12
    disconnect_propagation_s: 5
    stop_propagation_at_free_ttd: false
    accept_driver_integrity: true
    clear_branches: dispatcher
  safety_logic:
    without_integrity: dispatcher
    after_integrity_loss: dispatcher
    integrity_loss_reaction: finish-authority
  onboard:
    report_interval_s: 2
    contact_timeout_s: 10
  dispatcher:
    reaction_s: 15
layout:
  defaults:
    ttd_length_m: 1000
    vss_length_m: 60
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e9, left: e7, right: e5}
  - {id: P8, toe: e17, left: e7, right: e9}
  - {id: B12, kind: border}
  - {id: B14, kind: border}
  - {id: P10, kind: single-slip, side_a: [e21, e13], side_b: [e11, e15], slip: [e21, e15]}
  - {id: B18, kind: border}
  - {id: P16, toe: e11, left: e17, right: e19}
  - {id: P20, toe: e21, left: e3, right: e23}
  edges:
  - {id: e3, from: B1, to: P20, length_m: 283, speed_kmh: 120}
  - {id: e5, from: P4, to: B2, length_m: 308, speed_kmh: 60}
  - {id: e7, from: P4, to: P8, length_m: 146, speed_kmh: 60}
  - {id: e9, from: P8, to: P4, length_m: 564, speed_kmh: 80, gradient_permille: 5}
  - {id: e11, from: P10, to: P16, length_m: 230, speed_kmh: 80, gradient_permille: -8}
  - {id: e13, from: P10, to: B12, length_m: 275, speed_kmh: 120}
  - {id: e15, from: P10, to: B14, length_m: 435, speed_kmh: 120}
  - {id: e17, from: P16, to: P8, length_m: 381, speed_kmh: 80}
  - {id: e19, from: P16, to: B18, length_m: 587, speed_kmh: 80}
  - {id: e21, from: P20, to: P10, length_m: 593, speed_kmh: 60}
  - {id: e23, from: P20, to: S22, length_m: 304, speed_kmh: 60, gradient_permille: -8}
  platforms:
  - {id: e9 halt, track: [{edge: e9, from_m: 202, to_m: 362}]}
  - {id: e15 halt, track: [{edge: e15, from_m: 137, to_m: 297}]}
  - {id: e17 halt, track: [{edge: e17, from_m: 110, to_m: 270}]}
  - {id: e9 siding, track: [{edge: e9, from_m: 367, to_m: 477}]}
  ttds:
  - {id: e23 yard, track: [{edge: e23, from_m: 120}]}
  uncontrolled_areas:
  - {id: e23 yard, track: [{edge: e23, from_m: 120}]}
  prohibition_zones:
  - {id: e23 zone, track: [{edge: e23, from_m: 80, to_m: 120}], active: true}
  shunting_areas:
  - {id: e9 shunting, track: [{edge: e9, from_m: 182, to_m: 497}]}
train_types:
- {id: R2 stock, length_m: 78, acceleration_mps2: 0.5, deceleration_mps2: 1}
trains:
- {id: R2, type: R2 stock, from: B12, to: B14, departure: 7}
faults:
- {kind: point-trailed, target: P10.b, duration_s: 127}
dispatch:
- {at: 127, do: reset-point, id: P10.b}
