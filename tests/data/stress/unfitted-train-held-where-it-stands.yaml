format: rca-scenario/1
name: stress seed 1094
description: An unfitted train that has broken is stopped, and its next authority must not end behind its front.
settings:
  tick_s: 1
  seed: 1094
  track_status:
    mute_s: 12
    disconnect_propagation_s: 60
    ghost_propagation_s: 10
  onboard:
    report_interval_s: 5
    contact_timeout_s: 10
  dispatcher:
    reaction_s: 15
layout:
  defaults:
    ttd_length_m: 2500
    vss_length_m: 150
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e16, left: e8, right: e5}
  - {id: P6, toe: e7, left: e5, right: e19}
  - {id: B11, kind: border}
  - {id: P9, toe: e8, left: e10, right: e12}
  - {id: P13, toe: e3, left: e17, right: e14}
  - {id: P15, toe: e16, left: e17, right: e14}
  - {id: P18, toe: e19, left: e10, right: e21}
  edges:
  - {id: e3, from: B1, to: P13, length_m: 1177, speed_kmh: 80, gradient_permille: -8}
  - {id: e5, from: P4, to: P6, length_m: 888, speed_kmh: 120}
  - {id: e7, from: P6, to: B2, length_m: 92, speed_kmh: 80, gradient_permille: -8}
  - {id: e8, from: P4, to: P9, length_m: 414, speed_kmh: 80, gradient_permille: 5}
  - {id: e10, from: P9, to: P18, length_m: 360, speed_kmh: 80}
  - {id: e12, from: P9, to: B11, length_m: 225, speed_kmh: 60}
  - {id: e14, from: P13, to: P15, length_m: 121, speed_kmh: 120, gradient_permille: -8}
  - {id: e16, from: P15, to: P4, length_m: 98, speed_kmh: 80, gradient_permille: -8}
  - {id: e17, from: P13, to: P15, length_m: 121, speed_kmh: 80}
  - {id: e19, from: P18, to: P6, length_m: 114, speed_kmh: 60, gradient_permille: -8}
  - {id: e21, from: P18, to: S20, length_m: 380, speed_kmh: 60}
  platforms:
  - {id: e3 halt, track: [{edge: e3, from_m: 508, to_m: 668}]}
  - {id: e10 halt, track: [{edge: e10, from_m: 100, to_m: 260}]}
  - {id: e3 siding, track: [{edge: e3, from_m: 673, to_m: 783}]}
  ttds:
  - {id: e21 yard, track: [{edge: e21, from_m: 120}]}
  uncontrolled_areas:
  - {id: e21 yard, track: [{edge: e21, from_m: 120}]}
  prohibition_zones:
  - {id: e21 zone, track: [{edge: e21, from_m: 80, to_m: 120}], active: true}
  shunting_areas:
  - {id: e3 shunting, track: [{edge: e3, from_m: 488, to_m: 803}]}
train_types:
- {id: R3 stock, kind: unfitted, length_m: 76, acceleration_mps2: 1, deceleration_mps2: 1}
trains:
- {id: R3, type: R3 stock, from: B1, to: e10 halt, departure: 14}
faults:
- {at: 112, kind: train-break, target: R3, duration_s: 45}
dispatch:
- {at: 146, do: stop-all}
