format: rca-scenario/1
name: stress seed 233
description: A train appeared on an inbound edge on which a broken one had left its rear.
settings:
  mode: moving-block
  tick_s: 1
  seed: 233
  track_status:
    mute_s: 20
    disconnect_propagation_s: 15
    ghost_propagation_s: 10
    integrity_loss_propagation_s: 60
    accept_driver_integrity: true
    clear_branches: dispatcher
  onboard:
    report_interval_s: 2
    contact_timeout_s: 10
  dispatcher:
    reaction_s: 15
layout:
  defaults:
    train_detection: false
    ttd_length_m: 400
    vss_length_m: 150
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e9, left: e5, right: e7}
  - {id: P8, toe: e9, left: e3, right: e7}
  edges:
  - {id: e3, from: B1, to: P8, length_m: 748, speed_kmh: 80, gradient_permille: -8}
  - {id: e5, from: P4, to: B2, length_m: 241, speed_kmh: 60}
  - {id: e7, from: P4, to: P8, length_m: 69, speed_kmh: 80, gradient_permille: 5}
  - {id: e9, from: P8, to: P4, length_m: 1048, speed_kmh: 80}
  exclusion_areas:
  - {id: viaduct, track: [{edge: e5, from_m: 16, to_m: 70}]}
train_types:
- {id: R1 stock, kind: no-integrity, length_m: 68, acceleration_mps2: 1, deceleration_mps2: 1}
- {id: R2 stock, length_m: 56, acceleration_mps2: 1, deceleration_mps2: 0.6, locator: classic}
- {id: R3 stock, length_m: 52, acceleration_mps2: 0.5, deceleration_mps2: 0.6, locator: classic}
trains:
- {id: R1, type: R1 stock, from: B2, to: B1}
- {id: R2, type: R2 stock, from: B1, to: B2, departure: 80}
- {id: R3, type: R3 stock, from: B1, to: B2, departure: 62}
faults:
- {at: 146, kind: train-break, target: R3, duration_s: 164}
