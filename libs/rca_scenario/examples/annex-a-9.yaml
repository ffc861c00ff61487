format: rca-scenario/1
name: annex-a-9
description: >
  16E042 Annex A, scenario 9: ghost train. T2 appears on TTD 10 without radio (#1A). Unknown spreads up to T1 (#1F),
  whose VSS becomes ambiguous (#8B). T1 passes the shadow train check in the report that leaves VSS 31, which is only 60
  m long here (#9B). T2 then connects, follows, and loses its integrity.

settings:
  tick_s: 0.5
  track_status: {wait_integrity_s: 120, shadow_a_s: 12}
  dispatcher: {simulated: false}

layout:
  defaults: {speed_kmh: 100}
  nodes:
    - {id: West, kind: border, at: [0, 0]}
    - {id: East, kind: border, at: [22, 0]}
  edges:
    - {id: line, from: West, to: East, length_m: 5060}
  ttds:
    - {id: A, track: {edge: line, from_m: 0, to_m: 500}}
    - {id: B, track: {edge: line, from_m: 500, to_m: 1000}}
    - {id: "10", track: {edge: line, from_m: 1000, to_m: 2000}}
    - {id: "20", track: {edge: line, from_m: 2000, to_m: 3500}}
    - {id: "30", track: {edge: line, from_m: 3500, to_m: 4560}}
    - {id: Z, track: {edge: line, from_m: 4560, to_m: 5060}}
  vss:
    - {id: A1, track: {edge: line, from_m: 0, to_m: 500}}
    - {id: B1, track: {edge: line, from_m: 500, to_m: 1000}}
    - {id: "11", track: {edge: line, from_m: 1000, to_m: 1500}}
    - {id: "12", track: {edge: line, from_m: 1500, to_m: 2000}}
    - {id: "21", track: {edge: line, from_m: 2000, to_m: 2500}}
    - {id: "22", track: {edge: line, from_m: 2500, to_m: 3000}}
    - {id: "23", track: {edge: line, from_m: 3000, to_m: 3500}}
    - {id: "31", track: {edge: line, from_m: 3500, to_m: 3560}}
    - {id: "32", track: {edge: line, from_m: 3560, to_m: 4060}}
    - {id: "33", track: {edge: line, from_m: 4060, to_m: 4560}}
    - {id: Z1, track: {edge: line, from_m: 4560, to_m: 5060}}
  platforms:
    - {id: Halt 12, track: {edge: line, from_m: 1800, to_m: 1950}}
    - {id: Halt 23, track: {edge: line, from_m: 3200, to_m: 3350}}

train_types:
  - {id: unit, length_m: 100, max_speed_kmh: 54}

trains:
  - {id: T1, type: unit, from: West, to: East, stops: [{at: Halt 23, departure: 280}]}
  - {id: T2, type: unit, from: Halt 12, to: East, departure: 255}

faults:
  - {at: 200, kind: radio-loss, target: T2, duration_s: 140}
  - {kind: radio-delay, target: T2, value: 2}  # so that detection is quicker than its reports
  - {at: 303, kind: radio-loss, target: T1, duration_s: 11}  # until its rear has left VSS 31
  - {at: 325, kind: integrity-silent, target: T1}
  - {at: 385, kind: integrity-silent, target: T2, duration_s: 30}  # from VSS 21 into 22
  - {at: 410, kind: integrity-lost, target: T2}
