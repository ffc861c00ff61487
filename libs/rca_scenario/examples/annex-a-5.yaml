format: rca-scenario/1
name: annex-a-5
description: >
  16E042 Annex A, scenario 5: integrity lost. T1-2 reports the loss on VSS 12 (#8A), stops, and is divided. Its front
  part confirms its integrity for the new length and goes on as T1. Unknown VSS protect the rear part, and spread to 11
  (#1E). T1 reports that it has left TTD 20 just before that becomes free, and is on an occupied VSS again (#11B).

settings:
  tick_s: 0.5
  track_status: {integrity_loss_propagation_s: 115, disconnect_propagation_s: 600}
  object_controller: {free_delay_s: 4}  # so that reports are quicker than detection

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
    - {id: Halt, track: {edge: line, from_m: 1850, to_m: 2050}}

train_types:
  - {id: unit, length_m: 100, max_speed_kmh: 72}
  - {id: two units, length_m: 200, max_speed_kmh: 72}

trains:
  - {id: T1-2, type: two units, from: West, to: Halt}
  - {id: T1, type: unit, formed_from: T1-2, from: Halt, to: East, departure: 180}
  - {id: T2, type: unit, formed_from: T1-2, from: Halt, to: East, departure: 330}

faults:
  - {at: 89, kind: integrity-lost, target: T1-2}
