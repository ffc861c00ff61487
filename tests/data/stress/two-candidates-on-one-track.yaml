format: rca-scenario/1
name: stress seed 751
description: After a missed balise the locator has two candidates, and the wrong one lies further along the same authority.
settings:
  mode: moving-block
  tick_s: 1
  seed: 751
  track_status:
    mute_s: 12
  safety_logic:
    integrity_loss_reaction: stop
  onboard:
    contact_timeout_s: 10
  dispatcher:
    reaction_s: 5
layout:
  defaults:
    ttd_length_m: 2500
    vss_length_m: 150
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e13, left: e5, right: e7}
  - {id: P8, toe: e9, left: e5, right: e7}
  - {id: P10, toe: e3, left: e14, right: e11}
  - {id: P12, toe: e13, left: e14, right: e11}
  - {id: B17, kind: border}
  - {id: P15, toe: e9, left: e16, right: e18}
  - {id: B21, kind: border}
  - {id: B23, kind: border}
  - {id: P19, kind: single-slip, side_a: [e18, e22], side_b: [e20, e24], slip: [e18, e24]}
  edges:
  - {id: e3, from: B1, to: P10, length_m: 412, speed_kmh: 80, gradient_permille: -8}
  - {id: e5, from: P4, to: P8, length_m: 372, speed_kmh: 80}
  - {id: e7, from: P4, to: P8, length_m: 77, speed_kmh: 80}
  - {id: e9, from: P8, to: P15, length_m: 288, speed_kmh: 80, gradient_permille: 5}
  - {id: e11, from: P10, to: P12, length_m: 126, speed_kmh: 60}
  - {id: e13, from: P12, to: P4, length_m: 249, speed_kmh: 120, gradient_permille: -8}
  - {id: e14, from: P10, to: P12, length_m: 126, speed_kmh: 80}
  - {id: e16, from: P15, to: B2, length_m: 168, speed_kmh: 60}
  - {id: e18, from: P15, to: P19, length_m: 265, speed_kmh: 80}
  - {id: e20, from: P19, to: B17, length_m: 319, speed_kmh: 120}
  - {id: e22, from: P19, to: B21, length_m: 207, speed_kmh: 120, gradient_permille: 5}
  - {id: e24, from: P19, to: B23, length_m: 174, speed_kmh: 60, gradient_permille: -8}
train_types:
- {id: R1 stock, length_m: 54, acceleration_mps2: 0.5, deceleration_mps2: 0.6, locator: classic}
- {id: R3 stock, kind: unfitted, length_m: 86, acceleration_mps2: 0.5, deceleration_mps2: 1, locator: classic}
- {id: R4 stock, length_m: 70, acceleration_mps2: 0.5, deceleration_mps2: 1, locator: classic}
trains:
- {id: R1, type: R1 stock, from: B1, to: B17, departure: 10}
- {id: R3, type: R3 stock, from: B17, to: B1, departure: 89}
- {id: R4, type: R4 stock, from: B17, to: B1, departure: 61}
faults:
- {at: 126, kind: balise-missed, target: R4, duration_s: 120}
