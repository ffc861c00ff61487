format: rca-scenario/1
name: degraded
description: >
  A bad morning on a single line, which the simulated dispatcher works through. R1 starts without knowing where it is,
  and is moved to a balise on staff responsibility. A mast fails: R1 comes to a stand in the cutting and is talked out
  of it, and the radio hole is activated for R2. R3 fails for good, and a locomotive fetches it.

layout:
  defaults: {speed_kmh: 80}
  nodes:
    - {id: West, kind: border}
    - {id: East, kind: border}
  edges:
    - {id: line, from: West, to: East, length_m: 4500}
  platforms:
    - {id: Mill, track: {edge: line, from_m: 400, to_m: 600}}
    - {id: Moor, track: {edge: line, from_m: 3800, to_m: 4000}}
  radio_holes:
    - {id: Cutting, track: {edge: line, from_m: 1400, to_m: 2600}}
  exclusion_areas:
    - {id: Viaduct, track: {edge: line, from_m: 3300, to_m: 3500}}

train_types:
  - {id: unit, length_m: 80, acceleration_mps2: 1, deceleration_mps2: 0.9}

trains:
  - {id: R1, type: unit, from: Mill, to: East, departure: 30, stops: [{at: Moor}]}
  - {id: R2, type: unit, from: West, to: East, departure: "0:08", stops: [{at: Moor}]}
  - {id: R3, type: unit, from: West, to: East, departure: "0:12", stops: [{at: Moor}]}

faults:
  - {kind: position-unknown, target: R1}
  - {kind: coverage-lost, target: Cutting, duration_s: 700}
  - {at: "0:12:30", kind: train-failure, target: R3}
