format: rca-scenario/1
name: stress seed 1597
description: Plan execution and the safety logic must find the same risk path.
settings:
  tick_s: 0.5
  seed: 1597
  track_status:
    disconnect_propagation_s: 60
    ghost_propagation_s: 10
    integrity_loss_propagation_s: 15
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
  - {id: P4, toe: e18, left: e7, right: e5}
  - {id: B10, kind: border}
  - {id: P8, toe: e9, left: e3, right: e11}
  - {id: P12, toe: e11, left: e16, right: e13}
  - {id: P14, toe: e15, left: e16, right: e13}
  - {id: P17, toe: e22, left: e18, right: e20}
  - {id: P21, toe: e9, left: e22, right: e20}
  edges:
  - {id: e3, from: B1, to: P8, length_m: 948, speed_kmh: 120}
  - {id: e5, from: P4, to: B2, length_m: 227, speed_kmh: 60, gradient_permille: -8}
  - {id: e7, from: P4, to: S6, length_m: 318, speed_kmh: 120, gradient_permille: 5}
  - {id: e9, from: P8, to: P21, length_m: 313, speed_kmh: 60}
  - {id: e11, from: P8, to: P12, length_m: 242, speed_kmh: 60}
  - {id: e13, from: P12, to: P14, length_m: 138, speed_kmh: 80}
  - {id: e15, from: P14, to: B10, length_m: 120, speed_kmh: 80, gradient_permille: 5}
  - {id: e16, from: P12, to: P14, length_m: 138, speed_kmh: 80, gradient_permille: 5}
  - {id: e18, from: P17, to: P4, length_m: 299, speed_kmh: 80}
  - {id: e20, from: P17, to: P21, length_m: 108, speed_kmh: 80, gradient_permille: -8}
  - {id: e22, from: P21, to: P17, length_m: 220, speed_kmh: 80, gradient_permille: 5}
  derailers:
  - {id: e7 derailer, edge: e7, at_m: 100, stops: down}
  platforms:
  - {id: e3 halt, track: [{edge: e3, from_m: 394, to_m: 554}]}
  - {id: e3 siding, track: [{edge: e3, from_m: 559, to_m: 669}]}
  ttds:
  - {id: e7 yard, track: [{edge: e7, from_m: 120}]}
  uncontrolled_areas:
  - {id: e7 yard, track: [{edge: e7, from_m: 120}]}
  shunting_areas:
  - {id: e3 shunting, track: [{edge: e3, from_m: 374, to_m: 689}]}
train_types:
- {id: R2 stock, kind: no-integrity, length_m: 48, acceleration_mps2: 1, deceleration_mps2: 1}
trains:
- {id: R2, type: R2 stock, from: B10, to: B1, departure: 22}
faults:
- {at: 54, kind: radio-loss, target: R2, duration_s: 32}
