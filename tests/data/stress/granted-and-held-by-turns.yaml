format: rca-scenario/1
name: stress seed 1458
description: A train is to sweep a point's section, and is granted and held by turns.
settings:
  mode: moving-block
  tick_s: 1
  seed: 1458
  track_status:
    mute_s: 22
    disconnect_propagation_s: 15
    stop_propagation_at_free_ttd: false
  safety_logic:
    after_integrity_loss: dispatcher
  dispatcher:
    reaction_s: 5
layout:
  defaults:
    ttd_length_m: 2500
    vss_length_m: 150
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e3, left: e5, right: e7}
  edges:
  - {id: e3, from: B1, to: P4, length_m: 1501, speed_kmh: 120, gradient_permille: -8}
  - {id: e5, from: P4, to: B2, length_m: 159, speed_kmh: 60, gradient_permille: -8}
  - {id: e7, from: P4, to: S6, length_m: 345, speed_kmh: 80}
  derailers:
  - {id: e7 derailer, edge: e7, at_m: 100, stops: down}
  platforms:
  - {id: e3 halt, track: [{edge: e3, from_m: 670, to_m: 830}]}
  - {id: e3 siding, track: [{edge: e3, from_m: 835, to_m: 945}]}
  ttds:
  - {id: e7 yard, track: [{edge: e7, from_m: 120}]}
  uncontrolled_areas:
  - {id: e7 yard, track: [{edge: e7, from_m: 120}]}
  shunting_areas:
  - {id: e3 shunting, track: [{edge: e3, from_m: 650, to_m: 965}]}
train_types:
- {id: R1 stock, length_m: 40, acceleration_mps2: 0.5, deceleration_mps2: 0.6}
- {id: R2 stock, length_m: 64, acceleration_mps2: 1, deceleration_mps2: 1}
trains:
- {id: R1, type: R1 stock, from: B1, to: B2, departure: 2}
- {id: R2, type: R2 stock, from: B2, to: B1, departure: 78}
faults:
- {at: 48, kind: ghost-train, target: T-e3, duration_s: 140, value: -1.03}
