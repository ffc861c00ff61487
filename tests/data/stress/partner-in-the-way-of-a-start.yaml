format: rca-scenario/1
name: stress seed 1968
description: A train that is to couple must keep off the TTD in which its partner has yet to start.
settings:
  mode: moving-block
  tick_s: 0.5
  seed: 1968
  track_status:
    mute_s: 20
    disconnect_propagation_s: 5
    integrity_loss_propagation_s: 60
    clear_branches: automatic
  safety_logic:
    integrity_loss_reaction: protect
  onboard:
    report_interval_s: 5
    contact_timeout_s: 10
  dispatcher:
    reaction_s: 15
layout:
  defaults:
    ttd_length_m: 2500
    vss_length_m: 60
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e3, left: e5, right: e8}
  - {id: P6, toe: e7, left: e8, right: e5}
  edges:
  - {id: e3, from: B1, to: P4, length_m: 656, speed_kmh: 120}
  - {id: e5, from: P4, to: P6, length_m: 175, speed_kmh: 80, gradient_permille: 5}
  - {id: e7, from: P6, to: B2, length_m: 722, speed_kmh: 80}
  - {id: e8, from: P4, to: P6, length_m: 175, speed_kmh: 80}
  platforms:
  - {id: e3 halt, track: [{edge: e3, from_m: 248, to_m: 408}]}
  - {id: e3 siding, track: [{edge: e3, from_m: 413, to_m: 523}]}
  shunting_areas:
  - {id: e3 shunting, track: [{edge: e3, from_m: 228, to_m: 543}]}
train_types:
- {id: R2 stock, length_m: 36, acceleration_mps2: 0.5, deceleration_mps2: 0.6}
- {id: R4 stock, length_m: 40, acceleration_mps2: 1, deceleration_mps2: 1}
- {id: R4a stock, length_m: 20, acceleration_mps2: 1, deceleration_mps2: 1}
- {id: R4b stock, length_m: 60, acceleration_mps2: 1, deceleration_mps2: 1}
trains:
- {id: R2, type: R2 stock, from: B2, to: e3 halt, departure: 23}
- {id: R4, type: R4 stock, from: e3 halt, to: e3 siding, departure: 64}
- {id: R4a, type: R4a stock, from: B1, to: e3 siding, departure: 143}
- {id: R4b, type: R4b stock, from: e3 siding, to: B1, departure: 140, formed_from: [R4, R4a]}
