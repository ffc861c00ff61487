format: rca-scenario/1
name: hazard-no-detection
description: >
  Ends in a violation. A wagon follows T1 onto a moving-block line that has no train detection. Nothing can notice it,
  so T2 is sent into it. Safety on such a line assumes that no vehicle enters unreported. With `train_detection: true`
  T1 fails the shadow train check, the track behind it stays unknown, and T2 waits on sight until the wagon is removed.

settings:
  tick_s: 0.5
  mode: moving-block

layout:
  defaults: {speed_kmh: 60, train_detection: false}
  nodes:
    - {id: West, kind: border}
    - {id: East, kind: border}
  edges:
    - {id: line, from: West, to: East, length_m: 1500}

train_types:
  - {id: unit, length_m: 100}

trains:
  - {id: T1, type: unit, from: West, to: East}
  - {id: T2, type: unit, from: West, to: East, departure: 120}

faults:
  - {kind: shadow-train, target: T1, value: 30, duration_s: 300}
