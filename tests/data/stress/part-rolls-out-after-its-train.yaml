format: rca-scenario/1
name: stress seed 198
description: In moving block, nothing stood for a broken-off part that had rolled out over the border.
settings:
  mode: moving-block
  tick_s: 1
  seed: 198
  track_status:
    mute_s: 20
    disconnect_propagation_s: 60
    ghost_propagation_s: 10
    stop_propagation_at_free_ttd: false
  safety_logic:
    without_integrity: dispatcher
    integrity_loss_reaction: finish-authority
  onboard:
    report_interval_s: 2
    contact_timeout_s: 10
  dispatcher:
    reaction_s: 15
layout:
  defaults:
    ttd_length_m: 2500
    vss_length_m: 300
  nodes:
  - {id: B1, kind: buffer-stop}
  - {id: B2, kind: border}
  edges:
  - {id: e3, from: B1, to: B2, length_m: 2086, speed_kmh: 120}
  platforms:
  - {id: e3 terminus, track: [{edge: e3, from_m: 0, to_m: 180}]}
train_types:
- {id: R1 stock, length_m: 72, acceleration_mps2: 1, deceleration_mps2: 1, locator: classic}
- {id: R2 stock, kind: unfitted, length_m: 56, acceleration_mps2: 1, deceleration_mps2: 0.6}
trains:
- {id: R1, type: R1 stock, from: e3 terminus, to: B2}
- {id: R2, type: R2 stock, from: e3 terminus, to: B2, departure: 20}
faults:
- {at: 69, kind: train-break, target: R1, duration_s: 20}
