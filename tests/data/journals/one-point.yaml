# The scenario of format-1.journal. That file is never recorded again: it shows that an old journal still opens.
format: rca-scenario/1
name: one point
settings: {tick_s: 1}
layout:
  nodes:
    - {id: West, kind: border}
    - {id: P, toe: line, left: north, right: south}
    - {id: North, kind: border}
    - {id: South, kind: border}
  edges:
    - {id: line, from: West, to: P, length_m: 300}
    - {id: north, from: P, to: North, length_m: 200}
    - {id: south, from: P, to: South, length_m: 200}
train_types:
  - {id: railcar, length_m: 70, max_speed_kmh: 80, acceleration_mps2: 1.0, deceleration_mps2: 0.9}
trains:
  - {id: T1, type: railcar, from: West, to: South, departure: 0}
faults:
  - {kind: ttd-failure, target: North.out, at: 5, duration_s: 5}
