format: rca-scenario/1
name: stress seed 779
description: A train waits on one point of a loop, and its flank protection locks the other point against the train that it waits for.
settings:
  mode: ttd
  tick_s: 1
  seed: 779
  track_status:
    disconnect_propagation_s: 5
    integrity_loss_propagation_s: 60
    stop_propagation_at_free_ttd: false
    clear_branches: dispatcher
  safety_logic:
    on_sight_extension: dispatcher
    integrity_loss_reaction: stop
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
  - {id: P4, toe: e5, left: e9, right: e7}
  - {id: P8, toe: e9, left: e7, right: e16}
  - {id: P10, toe: e5, left: e11, right: e14}
  - {id: P12, toe: e13, left: e11, right: e14}
  - {id: B17, kind: border}
  - {id: P15, toe: e3, left: e18, right: e16}
  - {id: P19, toe: e13, left: e22, right: e20}
  edges:
  - {id: e3, from: B1, to: P15, length_m: 421, speed_kmh: 80, gradient_permille: -8}
  - {id: e5, from: P4, to: P10, length_m: 584, speed_kmh: 80}
  - {id: e7, from: P4, to: P8, length_m: 119, speed_kmh: 80, gradient_permille: 5}
  - {id: e9, from: P8, to: P4, length_m: 104, speed_kmh: 60}
  - {id: e11, from: P10, to: P12, length_m: 379, speed_kmh: 80, gradient_permille: -8}
  - {id: e13, from: P12, to: P19, length_m: 211, speed_kmh: 120, gradient_permille: -8}
  - {id: e14, from: P10, to: P12, length_m: 379, speed_kmh: 80}
  - {id: e16, from: P15, to: P8, length_m: 151, speed_kmh: 120}
  - {id: e18, from: P15, to: B17, length_m: 641, speed_kmh: 120}
  - {id: e20, from: P19, to: B2, length_m: 208, speed_kmh: 80, gradient_permille: -8}
  - {id: e22, from: P19, to: S21, length_m: 351, speed_kmh: 80, gradient_permille: 5}
  derailers:
  - {id: e22 derailer, edge: e22, at_m: 100, stops: down}
  platforms:
  - {id: e5 halt, track: [{edge: e5, from_m: 212, to_m: 372}]}
  - {id: e18 halt, track: [{edge: e18, from_m: 240, to_m: 400}]}
  - {id: e18 siding, track: [{edge: e18, from_m: 405, to_m: 515}]}
  ttds:
  - {id: e22 yard, track: [{edge: e22, from_m: 120}]}
  uncontrolled_areas:
  - {id: e22 yard, track: [{edge: e22, from_m: 120}]}
  radio_holes:
  - {id: hole, track: [{edge: e16, from_m: 4, to_m: 107}]}
  shunting_areas:
  - {id: e18 shunting, track: [{edge: e18, from_m: 220, to_m: 535}]}
train_types:
- {id: R1 stock, kind: unfitted, length_m: 64, acceleration_mps2: 1, deceleration_mps2: 1}
- {id: R2 stock, kind: no-integrity, length_m: 62, acceleration_mps2: 0.5, deceleration_mps2: 0.6}
- {id: R4 stock, kind: unfitted, length_m: 78, acceleration_mps2: 1, deceleration_mps2: 0.6}
trains:
- {id: R1, type: R1 stock, from: B2, to: B1, departure: 35}
- {id: R2, type: R2 stock, from: B2, to: B1, departure: 18}
- {id: R4, type: R4 stock, from: B1, to: B2, departure: 22, stops: [{at: e5 halt, dwell_s: 10}]}
