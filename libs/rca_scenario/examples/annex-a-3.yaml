format: rca-scenario/1
name: annex-a-3
description: >
  16E042 Annex A, scenario 3: shadow train. After a split on VSS 12, T2 loses its radio and follows T1 on staff
  responsibility. Each TTD becomes free long after T1 has left it, so T1 never passes the shadow train check: it stays
  on ambiguous VSS, and the unknown ones behind it protect T2.

settings:
  tick_s: 0.5
  track_status: {integrity_loss_propagation_s: 60, disconnect_propagation_s: 900}
  safety_logic: {max_staff_responsible_m: 2500, on_sight_speed_kmh: 40}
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
  platforms:
    - {id: Halt, track: {edge: line, from_m: 1600, to_m: 1850}}
    - {id: Halt 23, track: {edge: line, from_m: 3200, to_m: 3350}}
    - {id: Halt 32, track: {edge: line, from_m: 4200, to_m: 4350}}

train_types:
  - {id: unit, length_m: 100, max_speed_kmh: 72}
  - {id: two units, length_m: 200, max_speed_kmh: 72}

trains:
  - {id: T1-2, type: two units, from: West, to: Halt}
  - {id: T1, type: unit, formed_from: T1-2, from: Halt, to: East, departure: 190,
     stops: [{at: Halt 23, departure: 340}, {at: Halt 32, departure: 500}]}
  - {id: T2, type: unit, formed_from: T1-2, from: Halt, to: East, departure: 191}

faults:
  - {at: 125, kind: integrity-lost, target: T1-2}  # the units are uncoupled
  - {at: 175, kind: radio-loss, target: T2, duration_s: 385}
  - {at: 350, kind: radio-loss, target: T1, duration_s: 15}  # as it enters TTD 30

dispatch:
  - {at: 260, do: staff-responsible, id: T2, distance_m: 2100}
