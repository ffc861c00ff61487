format: rca-scenario/1
name: demo
description: >
  A single line with a passing loop at Mill Cross, and a junction for the branch to the quarry.
  Stopping trains cross in the loop, and a freight train without integrity monitoring comes off the branch.

layout:
  defaults: {speed_kmh: 100, vss_length_m: 150}
  nodes:
    - {id: West, kind: border, at: [0, 0]}
    - {id: P1, toe: west, left: loop, right: main, at: [5, 0]}
    - {id: P2, toe: link, left: main, right: loop, at: [10, 0]}
    - {id: P3, toe: link, left: east, right: branch, at: [12, 0]}
    - {id: East, kind: border, at: [17, 0]}
    - {id: Quarry, kind: border, at: [17, 1]}
  edges:
    - {id: west, from: West, to: P1, length_m: 1200}
    - {id: main, from: P1, to: P2, length_m: 560}
    - {id: loop, from: P1, to: P2, length_m: 560, speed_kmh: 60, bends: [[6, -1], [9, -1]]}
    - {id: link, from: P2, to: P3, length_m: 400}
    - {id: east, from: P3, to: East, length_m: 1000, gradient_permille: 5}
    - {id: branch, from: P3, to: Quarry, length_m: 900, speed_kmh: 60, gradient_permille: 8, bends: [[13, 1]]}
  platforms:
    - {id: Mill Cross 1, station: Mill Cross, track: {edge: main, from_m: 170, to_m: 390}}
    - {id: Mill Cross 2, station: Mill Cross, track: {edge: loop, from_m: 170, to_m: 390}}

train_types:
  - {id: railcar, length_m: 70, max_speed_kmh: 120, acceleration_mps2: 1.0, deceleration_mps2: 0.9}
  - {id: freight, kind: no-integrity, locator: classic, length_m: 280, max_speed_kmh: 80,
     acceleration_mps2: 0.35, deceleration_mps2: 0.5}

trains:
  - {id: RB1, type: railcar, from: West, to: East, departure: 0, arrival: 230,
     stops: [{at: Mill Cross, arrival: 95, departure: 140}]}
  - {id: RB2, type: railcar, from: East, to: West, departure: 0, arrival: 225,
     stops: [{at: Mill Cross, arrival: 105, departure: 135}]}
  - {id: RB3, type: railcar, from: West, to: Quarry, departure: 50, arrival: 320,
     stops: [{at: Mill Cross, arrival: 185, departure: 205}]}
  - {id: F4, type: freight, from: Quarry, to: West, departure: 370, arrival: 580}
