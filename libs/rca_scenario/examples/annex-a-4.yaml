format: rca-scenario/1
name: annex-a-4
description: >
  16E042 Annex A, scenario 4: Start and End of Mission. A unit is stabled on VSS 11, and all of TTD 10 becomes unknown.
  It starts again as T1, on an ambiguous VSS (#5A) until it passes the shadow train check into TTD 20 (#11A). It ends
  that mission on 22 (#7A), from where unknown spreads over the TTD (#1C).

settings:
  tick_s: 0.5
  track_status: {disconnect_propagation_s: 40}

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
  platforms:
    - {id: Halt 11, track: {edge: line, from_m: 1300, to_m: 1450}}
    - {id: Halt 22, track: {edge: line, from_m: 2800, to_m: 2950}}

train_types:
  - {id: unit, length_m: 100, max_speed_kmh: 72}

trains:
  - {id: In, type: unit, from: West, to: Halt 11}
  - {id: T1, type: unit, formed_from: In, from: Halt 11, to: Halt 22, departure: 190}
  - {id: Out, type: unit, formed_from: T1, from: Halt 22, to: East, departure: 440}

faults:
  - {kind: radio-delay, target: T1, value: 2}  # so that detection is quicker than its reports
