format: rca-scenario/1
name: annex-a-7
description: >
  16E042 Annex A, scenario 7: connection lost, and reconnection with release. T1 falls silent on VSS 22, and its
  authority becomes unknown (#7A, #1B). It reconnects as it enters TTD 30. VSS 21 is still free, so nothing has followed
  it: its VSS are occupied (#12A), and those behind and ahead are free again (#4C, #4B).

settings:
  tick_s: 0.5
  track_status: {mute_s: 21}
  dispatcher: {simulated: false}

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
  - {id: heavy, length_m: 200, max_speed_kmh: 100, deceleration_mps2: 0.3}

trains:
  - {id: T1, type: heavy, from: West, to: East}

faults:
  - {at: 100, kind: radio-loss, target: T1, duration_s: 30}
  - {at: 133, kind: radio-delay, target: T1, value: 2}  # so that detection is quicker than its reports
