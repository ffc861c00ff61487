format: rca-scenario/1
name: stress seed 544
description: A rescue locomotive comes over another leg of a point than was planned, and stands on that point when coupled.
settings:
  mode: moving-block
  tick_s: 1
  seed: 544
  track_status:
    mute_s: 22
    integrity_loss_propagation_s: 15
    clear_branches: dispatcher
  safety_logic:
    integrity_loss_reaction: protect
  onboard:
    report_interval_s: 2
  dispatcher:
    reaction_s: 5
layout:
  defaults:
    train_detection: false
    ttd_length_m: 400
    vss_length_m: 60
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e5, left: e7, right: e15}
  - {id: P8, toe: e9, left: e11, right: e7}
  - {id: P10, toe: e3, left: e13, right: e11}
  - {id: P14, toe: e9, left: e13, right: e15}
  edges:
  - {id: e3, from: B1, to: P10, length_m: 145, speed_kmh: 80, gradient_permille: 5}
  - {id: e5, from: P4, to: B2, length_m: 191, speed_kmh: 60}
  - {id: e7, from: P4, to: P8, length_m: 120, speed_kmh: 60, gradient_permille: -8}
  - {id: e9, from: P8, to: P14, length_m: 414, speed_kmh: 60}
  - {id: e11, from: P10, to: P8, length_m: 122, speed_kmh: 60, gradient_permille: 5}
  - {id: e13, from: P10, to: P14, length_m: 105, speed_kmh: 120}
  - {id: e15, from: P14, to: P4, length_m: 737, speed_kmh: 80}
train_types:
- {id: R1 stock, length_m: 48, acceleration_mps2: 0.5, deceleration_mps2: 0.6, locator: classic}
- {id: R2 stock, length_m: 78, acceleration_mps2: 0.5, deceleration_mps2: 1}
- {id: R3 stock, length_m: 84, acceleration_mps2: 1, deceleration_mps2: 1}
trains:
- {id: R1, type: R1 stock, from: B2, to: B1}
- {id: R2, type: R2 stock, from: B2, to: B1, departure: 20}
- {id: R3, type: R3 stock, from: B2, to: B1, departure: 40}
faults:
- {at: 30, kind: integrity-lost, target: R1, duration_s: 20}
- {at: 57, kind: train-failure, target: R2, duration_s: 120}
dispatch:
- {at: 53, do: restart}
