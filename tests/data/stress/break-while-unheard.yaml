format: rca-scenario/1
name: stress seed 0
description: The monitor took the part left behind by a train without radio to be outside that train's authority.
settings:
  tick_s: 1
  seed: 0
  track_status:
    disconnect_propagation_s: 60
    ghost_propagation_s: 10
    integrity_loss_propagation_s: 60
    stop_propagation_at_free_ttd: false
    accept_driver_integrity: true
  safety_logic:
    without_integrity: dispatcher
  dispatcher:
    reaction_s: 5
layout:
  defaults:
    ttd_length_m: 2500
    vss_length_m: 150
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: B6, kind: border}
  - {id: P4, toe: e5, left: e13, right: e7}
  - {id: P8, toe: e5, left: e11, right: e9}
  - {id: P12, toe: e13, left: e11, right: e19}
  - {id: P14, toe: e15, left: e7, right: e17}
  - {id: P18, toe: e3, left: e17, right: e19}
  edges:
  - {id: e3, from: B1, to: P18, length_m: 381, speed_kmh: 120}
  - {id: e5, from: P4, to: P8, length_m: 94, speed_kmh: 120}
  - {id: e7, from: P4, to: P14, length_m: 113, speed_kmh: 80}
  - {id: e9, from: P8, to: B2, length_m: 102, speed_kmh: 80}
  - {id: e11, from: P8, to: P12, length_m: 120, speed_kmh: 60}
  - {id: e13, from: P12, to: P4, length_m: 121, speed_kmh: 80, gradient_permille: 5}
  - {id: e15, from: P14, to: B6, length_m: 260, speed_kmh: 120}
  - {id: e17, from: P14, to: P18, length_m: 91, speed_kmh: 80}
  - {id: e19, from: P18, to: P12, length_m: 1578, speed_kmh: 120}
  platforms:
  - {id: e3 halt, track: [{edge: e3, from_m: 110, to_m: 270}]}
  - {id: e19 halt, track: [{edge: e19, from_m: 709, to_m: 869}]}
  - {id: e19 siding, track: [{edge: e19, from_m: 874, to_m: 984}]}
  shunting_areas:
  - {id: e19 shunting, track: [{edge: e19, from_m: 689, to_m: 1004}]}
train_types:
- {id: R1 stock, length_m: 86, acceleration_mps2: 1, deceleration_mps2: 0.6, locator: classic}
trains:
- {id: R1, type: R1 stock, from: B2, to: B1, departure: 27}
faults:
- {at: 68, kind: train-break, target: R1, duration_s: 212}
- {at: 54, kind: radio-loss, target: R1, duration_s: 40}
