format: rca-scenario/1
name: stress seed 102
description: A portion of a broken train was taken to be where the timetable had it.
settings:
  mode: ttd
  tick_s: 1
  seed: 102
  track_status:
    ghost_propagation_s: 10
    integrity_loss_propagation_s: 15
  safety_logic:
    without_integrity: dispatcher
    integrity_loss_reaction: finish-authority
  onboard:
    report_interval_s: 5
  dispatcher:
    reaction_s: 15
layout:
  defaults:
    ttd_length_m: 2500
    vss_length_m: 300
  nodes:
  - {id: B1, kind: buffer-stop}
  - {id: B2, kind: border}
  - {id: P4, toe: e5, left: e9, right: e7}
  - {id: P8, toe: e3, left: e7, right: e9}
  edges:
  - {id: e3, from: B1, to: P8, length_m: 1134, speed_kmh: 80}
  - {id: e5, from: P4, to: B2, length_m: 858, speed_kmh: 80, gradient_permille: -8}
  - {id: e7, from: P4, to: P8, length_m: 132, speed_kmh: 60, gradient_permille: 5}
  - {id: e9, from: P8, to: P4, length_m: 200, speed_kmh: 80}
  platforms:
  - {id: e5 halt, track: [{edge: e5, from_m: 349, to_m: 509}]}
  - {id: e5 siding, track: [{edge: e5, from_m: 514, to_m: 624}]}
  - {id: e3 terminus, track: [{edge: e3, from_m: 0, to_m: 180}]}
  shunting_areas:
  - {id: e5 shunting, track: [{edge: e5, from_m: 329, to_m: 644}]}
train_types:
- {id: R1 stock, length_m: 74, acceleration_mps2: 1, deceleration_mps2: 0.6, locator: classic}
- {id: R1a stock, length_m: 37, acceleration_mps2: 1, deceleration_mps2: 0.6, locator: classic}
- {id: R1b stock, length_m: 37, acceleration_mps2: 1, deceleration_mps2: 0.6, locator: classic}
trains:
- {id: R1, type: R1 stock, from: B2, to: e3 terminus}
- {id: R1a, type: R1a stock, from: e3 terminus, to: B2, departure: 18, formed_from: [R1]}
- {id: R1b, type: R1b stock, from: e3 terminus, to: B2, departure: 77, formed_from: [R1]}
faults:
- {kind: position-unknown, target: R1b}
- {at: 29, kind: train-break, target: R1, duration_s: 315}
