format: rca-scenario/1
name: annex-a
description: >
  The line of the Hybrid Level 3 scenarios (16E042, Annex A): TTDs 10, 20 and 30 with their eight VSS, and a TTD of one
  VSS on either side. Two trains with integrity monitoring follow each other within a TTD. A train without it and a
  train without ETCS then each hold whole TTDs, and the last train runs the other way.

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
  - {id: unit, length_m: 100, max_speed_kmh: 72, acceleration_mps2: 0.8, deceleration_mps2: 0.8}
  - {id: freight, kind: no-integrity, locator: classic, length_m: 200, max_speed_kmh: 72,
     acceleration_mps2: 0.4, deceleration_mps2: 0.6}
  - {id: heritage, kind: unfitted, length_m: 100, max_speed_kmh: 72, acceleration_mps2: 0.5, deceleration_mps2: 0.7}

trains:
  - {id: T1, type: unit, from: West, to: East, departure: 0, arrival: 280}
  - {id: T2, type: unit, from: West, to: East, departure: 65, arrival: 345}
  - {id: F3, type: freight, from: West, to: East, departure: 140, arrival: 420}
  - {id: H4, type: heritage, from: West, to: East, departure: 270, arrival: 550}
  - {id: T5, type: unit, from: East, to: West, departure: 610, arrival: 890}
