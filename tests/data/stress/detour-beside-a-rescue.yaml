format: rca-scenario/1
name: stress seed 265
description: A train looks for another way while a failed train, which has no stop left, waits for its rescue.
settings:
  mode: moving-block
  tick_s: 0.5
  seed: 265
  track_status:
    mute_s: 12
    disconnect_propagation_s: 60
    ghost_propagation_s: 10
    integrity_loss_propagation_s: 15
    accept_driver_integrity: true
  safety_logic:
    integrity_loss_reaction: stop
  onboard:
    report_interval_s: 2
    contact_timeout_s: 10
  dispatcher:
    reaction_s: 5
layout:
  defaults:
    train_detection: false
    ttd_length_m: 2500
    vss_length_m: 150
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e5, left: e18, right: e7}
  - {id: P8, toe: e9, left: e13, right: e7}
  - {id: P10, toe: e5, left: e11, right: e14}
  - {id: P12, toe: e13, left: e14, right: e11}
  - {id: P15, toe: e3, left: e16, right: e19}
  - {id: P17, toe: e18, left: e19, right: e16}
  edges:
  - {id: e3, from: B1, to: P15, length_m: 147, speed_kmh: 80, gradient_permille: -8}
  - {id: e5, from: P4, to: P10, length_m: 99, speed_kmh: 80}
  - {id: e7, from: P4, to: P8, length_m: 158, speed_kmh: 60}
  - {id: e9, from: P8, to: B2, length_m: 940, speed_kmh: 120, gradient_permille: 5}
  - {id: e11, from: P10, to: P12, length_m: 265, speed_kmh: 120}
  - {id: e13, from: P12, to: P8, length_m: 174, speed_kmh: 60}
  - {id: e14, from: P10, to: P12, length_m: 265, speed_kmh: 120}
  - {id: e16, from: P15, to: P17, length_m: 212, speed_kmh: 60}
  - {id: e18, from: P17, to: P4, length_m: 152, speed_kmh: 120}
  - {id: e19, from: P15, to: P17, length_m: 212, speed_kmh: 60}
  platforms:
  - {id: e9 halt, track: [{edge: e9, from_m: 390, to_m: 550}]}
  - {id: e9 siding, track: [{edge: e9, from_m: 555, to_m: 665}]}
  radio_holes:
  - {id: hole, track: [{edge: e9, from_m: 196, to_m: 875}]}
  shunting_areas:
  - {id: e9 shunting, track: [{edge: e9, from_m: 370, to_m: 685}]}
  exclusion_areas:
  - {id: viaduct, track: [{edge: e16, from_m: 85, to_m: 169}]}
train_types:
- {id: R3 stock, length_m: 36, acceleration_mps2: 1, deceleration_mps2: 1, locator: classic}
trains:
- {id: R3, type: R3 stock, from: e9 halt, to: B1, departure: 46}
faults:
- {at: 123, kind: train-failure, target: R3, duration_s: 45}
