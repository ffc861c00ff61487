format: rca-scenario/1
name: stress seed 109
description: Unknown track that no train would sweep kept a train from its platform.
settings:
  mode: moving-block
  tick_s: 1
  seed: 109
  track_status:
    mute_s: 22
    disconnect_propagation_s: 15
    integrity_loss_propagation_s: 15
    stop_propagation_at_free_ttd: false
  safety_logic:
    without_integrity: dispatcher
    integrity_loss_reaction: finish-authority
  onboard:
    report_interval_s: 5
  dispatcher:
    reaction_s: 15
layout:
  defaults:
    train_detection: false
    ttd_length_m: 1000
    vss_length_m: 300
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e3, left: e5, right: e7}
  - {id: P8, toe: e13, left: e7, right: e9}
  - {id: P10, toe: e5, left: e11, right: e14}
  - {id: P12, toe: e13, left: e14, right: e11}
  edges:
  - {id: e3, from: B1, to: P4, length_m: 556, speed_kmh: 120, gradient_permille: -8}
  - {id: e5, from: P4, to: P10, length_m: 182, speed_kmh: 120}
  - {id: e7, from: P4, to: P8, length_m: 117, speed_kmh: 80, gradient_permille: -8}
  - {id: e9, from: P8, to: B2, length_m: 527, speed_kmh: 80}
  - {id: e11, from: P10, to: P12, length_m: 163, speed_kmh: 120, gradient_permille: -8}
  - {id: e13, from: P12, to: P8, length_m: 306, speed_kmh: 120}
  - {id: e14, from: P10, to: P12, length_m: 163, speed_kmh: 80}
  platforms:
  - {id: e3 halt, track: [{edge: e3, from_m: 198, to_m: 358}]}
  - {id: e3 siding, track: [{edge: e3, from_m: 363, to_m: 473}]}
  radio_holes:
  - {id: hole, track: [{edge: e3, from_m: 269, to_m: 542}]}
  shunting_areas:
  - {id: e3 shunting, track: [{edge: e3, from_m: 178, to_m: 493}]}
train_types:
- {id: R1 stock, length_m: 60, acceleration_mps2: 1, deceleration_mps2: 1, locator: classic}
- {id: R2 stock, length_m: 40, acceleration_mps2: 0.5, deceleration_mps2: 0.6}
- {id: R3 stock, length_m: 48, acceleration_mps2: 1, deceleration_mps2: 0.6, locator: classic}
trains:
- {id: R1, type: R1 stock, from: B2, to: e3 halt, departure: 74}
- {id: R2, type: R2 stock, from: B2, to: B1, departure: 4}
- {id: R3, type: R3 stock, from: e3 halt, to: B2, departure: 34}
faults:
- {at: 107, kind: train-break, target: R1, duration_s: 5}
dispatch:
- {at: 9, do: reset-point, id: P12}
