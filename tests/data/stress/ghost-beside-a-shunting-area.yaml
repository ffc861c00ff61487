format: rca-scenario/1
name: stress seed 2566
description: A ghost came onto a TTD that an active shunting area covers in part, and was taken for the move.
settings:
  mode: moving-block
  tick_s: 0.5
  seed: 2566
  track_status:
    mute_s: 22
    disconnect_propagation_s: 60
    integrity_loss_propagation_s: 15
  safety_logic:
    integrity_loss_reaction: finish-authority
  onboard:
    report_interval_s: 2
  dispatcher:
    reaction_s: 5
layout:
  defaults:
    ttd_length_m: 1000
    vss_length_m: 150
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  edges:
  - {id: e3, from: B1, to: B2, length_m: 1985, speed_kmh: 80}
  platforms:
  - {id: e3 halt, track: [{edge: e3, from_m: 912, to_m: 1072}]}
  - {id: e3 siding, track: [{edge: e3, from_m: 1077, to_m: 1187}]}
  shunting_areas:
  - {id: e3 shunting, track: [{edge: e3, from_m: 892, to_m: 1207}]}
train_types:
- {id: R3 stock, kind: unfitted, length_m: 54, acceleration_mps2: 0.5, deceleration_mps2: 1, locator: classic}
- {id: R3a stock, kind: unfitted, length_m: 54, acceleration_mps2: 0.5, deceleration_mps2: 1, locator: classic}
trains:
- {id: R3, type: R3 stock, from: B1, to: e3 halt, departure: 6}
- {id: R3a, type: R3a stock, from: e3 halt, to: e3 siding, departure: 95, formed_from: [R3], shunts_in: e3 shunting}
faults:
- {at: 54, kind: ghost-train, target: T-e3, duration_s: 125, value: -9.08}
