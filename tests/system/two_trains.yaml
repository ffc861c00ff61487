format: rca-scenario/1
name: two trains
settings: {tick_s: 1}
layout:
  nodes:
    - {id: West, kind: border}
    - {id: East, kind: border}
  edges:
    - {id: line, from: West, to: East, length_m: 5000, speed_kmh: 80}
train_types:
  - {id: railcar, length_m: 70, max_speed_kmh: 120, acceleration_mps2: 1.0, deceleration_mps2: 0.9}
trains:
  - {id: T1, type: railcar, from: West, to: East, departure: 0}
  - {id: T2, type: railcar, from: West, to: East, departure: 60}
