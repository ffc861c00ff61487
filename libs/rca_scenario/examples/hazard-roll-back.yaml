format: rca-scenario/1
name: hazard-roll-back
description: >
  Ends in a violation. T1 breaks in two, and soon after its rear part rolls back onto a VSS that is still free.
  Safety assumes that such a part stands until the integrity loss propagation timer has expired, here after 300 s. With
  `integrity_loss_propagation_s: 30` the whole TTD is unknown before the part moves.

settings:
  tick_s: 0.5
  track_status: {integrity_loss_propagation_s: 300}

layout:
  defaults: {speed_kmh: 36, ttd_length_m: 1000, vss_length_m: 200}
  nodes:
    - {id: West, kind: border}
    - {id: East, kind: border}
  edges:
    - {id: line, from: West, to: East, length_m: 2000, gradient_permille: 10}

train_types:
  - {id: unit, length_m: 150}

trains:
  - {id: T1, type: unit, from: West, to: East}

faults:
  - {at: 57, kind: train-break, target: T1, value: 50}
  - {at: 100, kind: roll-back, target: T1, value: 100}
