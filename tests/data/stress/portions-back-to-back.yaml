format: rca-scenario/1
name: stress seed 292
description: Each portion of a split train took the other, behind it, to be in its way.
settings:
  mode: moving-block
  tick_s: 1
  seed: 292
  track_status:
    integrity_loss_propagation_s: 60
    stop_propagation_at_free_ttd: false
  safety_logic:
    on_sight_extension: dispatcher
    after_integrity_loss: dispatcher
    integrity_loss_reaction: protect
  onboard:
    report_interval_s: 2
  dispatcher:
    reaction_s: 5
layout:
  defaults:
    train_detection: false
    ttd_length_m: 400
    vss_length_m: 150
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: buffer-stop}
  - {id: B6, kind: border}
  - {id: B8, kind: border}
  - {id: P4, kind: double-slip, side_a: [e3, e7], side_b: [e5, e9]}
  edges:
  - {id: e3, from: B1, to: P4, length_m: 876, speed_kmh: 80}
  - {id: e5, from: P4, to: B2, length_m: 1407, speed_kmh: 80}
  - {id: e7, from: P4, to: B6, length_m: 246, speed_kmh: 120}
  - {id: e9, from: P4, to: B8, length_m: 212, speed_kmh: 60, gradient_permille: 5}
  platforms:
  - {id: e3 halt, track: [{edge: e3, from_m: 358, to_m: 518}]}
  - {id: e3 siding, track: [{edge: e3, from_m: 523, to_m: 633}]}
  - {id: e5 terminus, track: [{edge: e5, from_m: 1227, to_m: 1407}]}
  shunting_areas:
  - {id: e3 shunting, track: [{edge: e3, from_m: 338, to_m: 653}]}
train_types:
- {id: R2 stock, kind: no-integrity, length_m: 64, acceleration_mps2: 0.5, deceleration_mps2: 1}
- {id: R3 stock, length_m: 68, acceleration_mps2: 1, deceleration_mps2: 1, locator: classic}
- {id: R3a stock, length_m: 34, acceleration_mps2: 1, deceleration_mps2: 1, locator: classic}
- {id: R3b stock, length_m: 34, acceleration_mps2: 1, deceleration_mps2: 1, locator: classic}
trains:
- {id: R2, type: R2 stock, from: B6, to: e5 terminus, departure: 10}
- {id: R3, type: R3 stock, from: B8, to: e3 halt, departure: 32}
- {id: R3a, type: R3a stock, from: e3 halt, to: B8, departure: 89, formed_from: [R3]}
- {id: R3b, type: R3b stock, from: e3 halt, to: B1, departure: 87, formed_from: [R3]}
faults:
- {at: 170, kind: train-break, target: R3, duration_s: 120}
