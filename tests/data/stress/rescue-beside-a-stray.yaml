format: rca-scenario/1
name: stress seed 1712
description: A rescue locomotive needs a junction whose flank has unknown track that spread from a yard.
settings:
  mode: ttd
  tick_s: 1
  seed: 1712
  track_status:
    ghost_propagation_s: 10
    integrity_loss_propagation_s: 60
    clear_branches: dispatcher
  safety_logic:
    after_integrity_loss: dispatcher
  onboard:
    report_interval_s: 2
  dispatcher:
    reaction_s: 5
layout:
  defaults:
    ttd_length_m: 2500
    vss_length_m: 300
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e5, left: e7, right: e17}
  - {id: P8, toe: e5, left: e9, right: e7}
  - {id: B12, kind: border}
  - {id: B14, kind: border}
  - {id: P10, kind: double-slip, side_a: [e23, e13], side_b: [e11, e15]}
  - {id: P16, toe: e17, left: e19, right: e3}
  - {id: P20, toe: e9, left: e21, right: e24}
  - {id: P22, toe: e23, left: e21, right: e24}
  edges:
  - {id: e3, from: B1, to: P16, length_m: 203, speed_kmh: 80}
  - {id: e5, from: P4, to: P8, length_m: 101, speed_kmh: 60}
  - {id: e7, from: P4, to: P8, length_m: 118, speed_kmh: 120}
  - {id: e9, from: P8, to: P20, length_m: 573, speed_kmh: 80}
  - {id: e11, from: P10, to: B2, length_m: 584, speed_kmh: 80}
  - {id: e13, from: P10, to: B12, length_m: 261, speed_kmh: 120}
  - {id: e15, from: P10, to: B14, length_m: 447, speed_kmh: 80}
  - {id: e17, from: P16, to: P4, length_m: 292, speed_kmh: 80, gradient_permille: 5}
  - {id: e19, from: P16, to: S18, length_m: 346, speed_kmh: 80, gradient_permille: -8}
  - {id: e21, from: P20, to: P22, length_m: 110, speed_kmh: 120}
  - {id: e23, from: P22, to: P10, length_m: 144, speed_kmh: 80}
  - {id: e24, from: P20, to: P22, length_m: 110, speed_kmh: 80, gradient_permille: -8}
  ttds:
  - {id: e19 yard, track: [{edge: e19, from_m: 120}]}
  uncontrolled_areas:
  - {id: e19 yard, track: [{edge: e19, from_m: 120}]}
  prohibition_zones:
  - {id: e19 zone, track: [{edge: e19, from_m: 80, to_m: 120}], active: true}
train_types:
- {id: R3 stock, kind: unfitted, length_m: 44, acceleration_mps2: 0.5, deceleration_mps2: 1}
- {id: R4 stock, length_m: 64, acceleration_mps2: 1, deceleration_mps2: 1, locator: classic}
trains:
- {id: R3, type: R3 stock, from: B1, to: B2, departure: 59}
- {id: R4, type: R4 stock, from: B1, to: B2, departure: 7}
faults:
- {at: 145, kind: train-failure, target: R3, duration_s: 120}
- {at: 99, kind: train-break, target: R3, duration_s: 20}
