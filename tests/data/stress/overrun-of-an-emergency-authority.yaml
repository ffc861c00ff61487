format: rca-scenario/1
name: stress seed 495
description: A broken train stops just beyond the end of its emergency authority, where its location must follow it.
settings:
  tick_s: 0.5
  seed: 495
  track_status:
    ghost_propagation_s: 10
    integrity_loss_propagation_s: 15
    stop_propagation_at_free_ttd: false
    clear_branches: dispatcher
  safety_logic:
    integrity_loss_reaction: protect
  onboard:
    report_interval_s: 5
  dispatcher:
    reaction_s: 5
layout:
  defaults:
    ttd_length_m: 400
    vss_length_m: 150
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e3, left: e5, right: e8}
  - {id: P6, toe: e7, left: e5, right: e8}
  edges:
  - {id: e3, from: B1, to: P4, length_m: 810, speed_kmh: 60, gradient_permille: 5}
  - {id: e5, from: P4, to: P6, length_m: 244, speed_kmh: 80}
  - {id: e7, from: P6, to: B2, length_m: 638, speed_kmh: 80, gradient_permille: 5}
  - {id: e8, from: P4, to: P6, length_m: 244, speed_kmh: 80, gradient_permille: 5}
  platforms:
  - {id: e3 halt, track: [{edge: e3, from_m: 325, to_m: 485}]}
  - {id: e3 siding, track: [{edge: e3, from_m: 490, to_m: 600}]}
  shunting_areas:
  - {id: e3 shunting, track: [{edge: e3, from_m: 305, to_m: 620}]}
train_types:
- {id: R2 stock, kind: no-integrity, length_m: 58, acceleration_mps2: 1, deceleration_mps2: 0.6}
- {id: R3 stock, length_m: 56, acceleration_mps2: 0.5, deceleration_mps2: 0.6}
- {id: R4 stock, length_m: 60, acceleration_mps2: 1, deceleration_mps2: 1}
- {id: R2a stock, kind: no-integrity, length_m: 58, acceleration_mps2: 1, deceleration_mps2: 0.6}
- {id: R2b stock, kind: no-integrity, length_m: 58, acceleration_mps2: 1, deceleration_mps2: 0.6}
trains:
- {id: R2, type: R2 stock, from: B2, to: e3 siding, departure: 48}
- {id: R3, type: R3 stock, from: B1, to: B2, departure: 77, stops: [{at: e3 halt, dwell_s: 10}]}
- {id: R4, type: R4 stock, from: e3 halt, to: B2, departure: 67, stops: [{at: e3 siding, dwell_s: 10}]}
- {id: R2a, type: R2a stock, from: e3 siding, to: e3 halt, departure: 70, formed_from: [R2], shunts_in: e3 shunting}
- {id: R2b, type: R2b stock, from: e3 halt, to: B1, departure: 132, formed_from: [R2a]}
faults:
- {at: 117, kind: train-break, target: R3, duration_s: 125}
