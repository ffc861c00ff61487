format: rca-scenario/1
name: hazard-runaway
description: >
  Ends in a violation. A wagon runs away from a siding that has no derailer and counts as controlled track. It is
  detected too late for the express to stop. Safety assumes that a stabled vehicle moves only from an uncontrolled area,
  with a derailer or trap point to catch it. Add the derailer and the area that are in the comments, and it is caught.

settings:
  tick_s: 0.5

layout:
  defaults: {speed_kmh: 120}
  nodes:
    - {id: West, kind: border}
    - {id: P1, toe: east, left: west, right: siding}
    - {id: East, kind: border}
  edges:
    - {id: west, from: West, to: P1, length_m: 1500}
    - {id: east, from: P1, to: East, length_m: 800}
    - {id: siding, from: Stop, to: P1, length_m: 300, speed_kmh: 30}
  # derailers: [{id: D1, edge: siding, at_m: 230, stops: up}]
  # uncontrolled_areas: [{id: Yard, track: {edge: siding, to_m: 220}}]

train_types:
  - {id: express, length_m: 300, acceleration_mps2: 0.6, deceleration_mps2: 0.7}

trains:
  - {id: Express, type: express, from: West, to: East}

vehicles:
  - {id: Wagon, track: {edge: siding, from_m: 100, to_m: 115}}

faults:
  - {at: 15, kind: runaway, target: Wagon, value: 25}
