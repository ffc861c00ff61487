format: rca-scenario/1
name: annex-a-1
description: >
  16E042 Annex A, scenario 1: normal running. Each VSS is occupied as T1 reaches it. Twice its integrity monitor gives
  no information for a while, and the VSS behind it then stay occupied until it confirms again (#6B) or their TTD is
  free (#6A).

settings:
  tick_s: 0.5
  track_status: {wait_integrity_s: 60}

layout:
  defaults: {speed_kmh: 100}
  nodes:
    - {id: West, kind: border, at: [0, 0]}
    - {id: East, kind: border, at: [22, 0]}
  edges:
    - {id: line, from: West, to: East, length_m: 5500}
  ttds:
    - {id: A, track: {edge: line, from_m: 0, to_m: 500}}
    - {id: B, track: {edge: line, from_m: 500, to_m: 1000}}
    - {id: "10", track: {edge: line, from_m: 1000, to_m: 2000}}
    - {id: "20", track: {edge: line, from_m: 2000, to_m: 3500}}
    - {id: "30", track: {edge: line, from_m: 3500, to_m: 5000}}
    - {id: Z, track: {edge: line, from_m: 5000, to_m: 5500}}
  vss:
    - {id: A1, track: {edge: line, from_m: 0, to_m: 500}}
    - {id: B1, track: {edge: line, from_m: 500, to_m: 1000}}
    - {id: "11", track: {edge: line, from_m: 1000, to_m: 1500}}
    - {id: "12", track: {edge: line, from_m: 1500, to_m: 2000}}
    - {id: "21", track: {edge: line, from_m: 2000, to_m: 2500}}
    - {id: "22", track: {edge: line, from_m: 2500, to_m: 3000}}
    - {id: "23", track: {edge: line, from_m: 3000, to_m: 3500}}
    - {id: "31", track: {edge: line, from_m: 3500, to_m: 4000}}
    - {id: "32", track: {edge: line, from_m: 4000, to_m: 4500}}
    - {id: "33", track: {edge: line, from_m: 4500, to_m: 5000}}
    - {id: Z1, track: {edge: line, from_m: 5000, to_m: 5500}}

train_types:
  - {id: unit, length_m: 100, max_speed_kmh: 72}

trains:
  - {id: T1, type: unit, from: West, to: East}

faults:
  - {kind: radio-delay, target: T1, value: 2}  # so that detection is quicker than its reports
  - {at: 65, kind: integrity-silent, target: T1, duration_s: 25}  # from VSS 11 into 12
  - {at: 97, kind: integrity-silent, target: T1, duration_s: 18}  # from 12 into 21
  - {at: 120, kind: integrity-silent, target: T1, duration_s: 40}  # from 21 into 23
