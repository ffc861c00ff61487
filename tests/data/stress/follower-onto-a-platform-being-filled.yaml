format: rca-scenario/1
name: stress seed 750
description: A train must not follow one that has been called to its platform and is not there yet.
settings:
  mode: moving-block
  tick_s: 1
  seed: 750
  track_status:
    mute_s: 12
    disconnect_propagation_s: 60
    integrity_loss_propagation_s: 60
    stop_propagation_at_free_ttd: false
    clear_branches: automatic
  safety_logic:
    without_integrity: dispatcher
    after_integrity_loss: dispatcher
    integrity_loss_reaction: protect
  onboard:
    report_interval_s: 5
    contact_timeout_s: 10
  dispatcher:
    reaction_s: 15
layout:
  defaults:
    ttd_length_m: 2500
    vss_length_m: 300
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: buffer-stop}
  - {id: P4, toe: e5, left: e7, right: e3}
  - {id: P8, toe: e9, left: e5, right: e11}
  edges:
  - {id: e3, from: B1, to: P4, length_m: 173, speed_kmh: 80}
  - {id: e5, from: P4, to: P8, length_m: 452, speed_kmh: 60}
  - {id: e7, from: P4, to: S6, length_m: 313, speed_kmh: 120, gradient_permille: -8}
  - {id: e9, from: P8, to: B2, length_m: 1312, speed_kmh: 80}
  - {id: e11, from: P8, to: S10, length_m: 375, speed_kmh: 120}
  derailers:
  - {id: e7 derailer, edge: e7, at_m: 100, stops: down}
  - {id: e11 derailer, edge: e11, at_m: 100, stops: down}
  platforms:
  - {id: e5 halt, track: [{edge: e5, from_m: 146, to_m: 306}]}
  - {id: e9 halt, track: [{edge: e9, from_m: 576, to_m: 736}]}
  - {id: e9 siding, track: [{edge: e9, from_m: 741, to_m: 851}]}
  ttds:
  - {id: e7 yard, track: [{edge: e7, from_m: 120}]}
  - {id: e11 yard, track: [{edge: e11, from_m: 120}]}
  uncontrolled_areas:
  - {id: e7 yard, track: [{edge: e7, from_m: 120}]}
  - {id: e11 yard, track: [{edge: e11, from_m: 120}]}
  shunting_areas:
  - {id: e9 shunting, track: [{edge: e9, from_m: 556, to_m: 871}]}
train_types:
- {id: R1 stock, kind: unfitted, length_m: 80, acceleration_mps2: 1, deceleration_mps2: 1}
- {id: R2 stock, length_m: 82, acceleration_mps2: 1, deceleration_mps2: 1, locator: classic}
- {id: R3 stock, length_m: 64, acceleration_mps2: 1, deceleration_mps2: 1, locator: classic}
- {id: R3a stock, length_m: 32, acceleration_mps2: 1, deceleration_mps2: 1, locator: classic}
- {id: R3b stock, length_m: 96, acceleration_mps2: 1, deceleration_mps2: 1, locator: classic}
trains:
- {id: R1, type: R1 stock, from: e5 halt, to: e9 siding}
- {id: R2, type: R2 stock, from: e5 halt, to: e9 siding, departure: 20}
- {id: R3, type: R3 stock, from: e5 halt, to: e9 halt, departure: 40}
- {id: R3a, type: R3a stock, from: B1, to: e9 halt, departure: 62}
- {id: R3b, type: R3b stock, from: e9 halt, to: B1, departure: 50, formed_from: [R3, R3a]}
