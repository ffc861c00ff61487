format: rca-scenario/1
name: hazard-shadow-timers
description: >
  Ends in a violation. A wagon follows T1 over the border, 30 s behind it. The shadow train timers are so long that T1
  passes the check all the same, and frees the VSS on which the wagon is. Safety assumes that a vehicle that follows is
  at least three times those timers behind. With the default `shadow_a_s` and `shadow_b_s` the VSS stay unknown, and
  `rca check` warns of these.

settings:
  tick_s: 0.5
  track_status: {shadow_a_s: 60, shadow_b_s: 60}

layout:
  defaults: {speed_kmh: 60, ttd_length_m: 1200}
  nodes:
    - {id: West, kind: border}
    - {id: East, kind: border}
  edges:
    - {id: line, from: West, to: East, length_m: 2400}

train_types:
  - {id: unit, length_m: 100}

trains:
  - {id: T1, type: unit, from: West, to: East}

faults:
  - {kind: shadow-train, target: T1, value: 30}
