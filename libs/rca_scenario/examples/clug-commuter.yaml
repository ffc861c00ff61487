format: rca-scenario/1
name: clug-commuter
description: >
  The high-frequency commuter line of CLUG D2.1, Table 6-3: a 204 m train at 40 km/h that stays 36 s at each stop.
  Try `rca capacity clug-commuter`. The table names the German national values without giving them, so the default
  ones hold. The radio delay stands for the 3.15 s that Table 6-4 gives to sending and trackside processing.

settings:
  mode: moving-block
  # As in the table, the supervised location is the min safe rear of the train ahead.
  safety_logic: {risk_buffer_m: 25, danger_point_margin_m: 0}
  plan_execution: {min_extension_m: 1}

layout:
  defaults: {speed_kmh: 40, ttd_length_m: 400, vss_length_m: 25}
  nodes:
    - {id: West, kind: border, at: [0, 0]}
    - {id: East, kind: border, at: [16, 0]}
  edges:
    - {id: line, from: West, to: East, length_m: 2000, direction: up}
  platforms:
    - {id: Market, track: {edge: line, from_m: 590, to_m: 800}}
    - {id: Cathedral, track: {edge: line, from_m: 1390, to_m: 1600}}

train_types:
  - id: commuter
    length_m: 204
    max_speed_kmh: 140
    acceleration_mps2: 1.0
    deceleration_mps2: 0.8
    brakes: {braked_weight_percent: 153, position: passenger-p, traction_cut_off_s: 5}

trains:
  - {id: S1, type: commuter, from: West, to: East, departure: 0, stops: &stops [{at: Market, dwell_s: 36}, {at: Cathedral, dwell_s: 36}]}
  - {id: S2, type: commuter, from: West, to: East, departure: 109, stops: *stops}
  - {id: S3, type: commuter, from: West, to: East, departure: 218, stops: *stops}

faults:
  - {kind: radio-delay, target: S1, value: 1.6}
  - {kind: radio-delay, target: S2, value: 1.6}
  - {kind: radio-delay, target: S3, value: 1.6}
