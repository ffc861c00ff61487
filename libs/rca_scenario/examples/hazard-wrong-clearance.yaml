format: rca-scenario/1
name: hazard-wrong-clearance
description: >
  Ends in a violation. A wagon stands on a line without train detection. Its track is closed and unknown, so T1 takes
  the loop. The dispatcher then clears and reopens that track unseen, and T2 is sent into the wagon. Safety assumes that
  a dispatcher clears only track that is clear. `inspect` in place of those commands finds the wagon, and T2 goes round.

settings:
  tick_s: 0.5
  mode: moving-block

layout:
  defaults: {speed_kmh: 60, train_detection: false}
  nodes:
    - {id: West, kind: border}
    - {id: P1, toe: west, left: loop, right: main}
    - {id: P2, toe: east, left: main, right: loop}
    - {id: East, kind: border}
  edges:
    - {id: west, from: West, to: P1, length_m: 600}
    - {id: main, from: P1, to: P2, length_m: 400}
    - {id: loop, from: P1, to: P2, length_m: 400, speed_kmh: 40}
    - {id: east, from: P2, to: East, length_m: 400}

train_types:
  - {id: unit, length_m: 100}

trains:
  - {id: T1, type: unit, from: West, to: East}
  - {id: T2, type: unit, from: West, to: East, departure: 130}

vehicles:
  - {id: Wagon, track: {edge: main, from_m: 200, to_m: 215}}

restrictions:
  - {id: stabled wagon, track: main, speed_kmh: 0}

dispatch:
  - {at: 90, do: clear-unknown, track: main}
  - {at: 90, do: lift-restriction, id: stabled wagon}
