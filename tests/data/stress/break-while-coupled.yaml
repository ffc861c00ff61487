format: rca-scenario/1
name: stress seed 167
description: A standing train broke in two under the locomotive that had come to fetch it.
settings:
  tick_s: 1
  seed: 167
  track_status:
    mute_s: 12
    disconnect_propagation_s: 60
    ghost_propagation_s: 10
    clear_branches: automatic
  safety_logic:
    on_sight_extension: dispatcher
    after_integrity_loss: dispatcher
    integrity_loss_reaction: stop
  onboard:
    report_interval_s: 2
    contact_timeout_s: 10
  dispatcher:
    reaction_s: 5
layout:
  defaults:
    ttd_length_m: 400
    vss_length_m: 150
  nodes:
  - {id: B1, kind: border}
  - {id: B2, kind: border}
  - {id: P4, toe: e5, left: e3, right: e7}
  edges:
  - {id: e3, from: B1, to: P4, length_m: 430, speed_kmh: 60}
  - {id: e5, from: P4, to: B2, length_m: 1910, speed_kmh: 60, gradient_permille: -8}
  - {id: e7, from: P4, to: S6, length_m: 307, speed_kmh: 60}
  derailers:
  - {id: e7 derailer, edge: e7, at_m: 100, stops: down}
  ttds:
  - {id: e7 yard, track: [{edge: e7, from_m: 120}]}
  uncontrolled_areas:
  - {id: e7 yard, track: [{edge: e7, from_m: 120}]}
  radio_holes:
  - {id: hole, track: [{edge: e5, from_m: 850, to_m: 1402}], permanent: true}
  exclusion_areas:
  - {id: viaduct, track: [{edge: e3, from_m: 114, to_m: 337}]}
train_types:
- {id: R3 stock, length_m: 66, acceleration_mps2: 1, deceleration_mps2: 0.6}
- {id: R4 stock, kind: unfitted, length_m: 76, acceleration_mps2: 1, deceleration_mps2: 0.6}
trains:
- {id: R3, type: R3 stock, from: B2, to: B1, departure: 18}
- {id: R4, type: R4 stock, from: B2, to: B1, departure: 74}
faults:
- {at: 104, kind: train-failure, target: R4, duration_s: 120}
- {at: 203, kind: train-break, target: R4, duration_s: 45}
