format: rca-scenario/1
description: >
  A single line with a passing loop. Its TTDs are T-west, T-P1, T-main, T-loop, T-P2 and T-east.
  T-west is five VSS of 199 m, from T-west.1. Each DPS is 20 m long, and each allocation section 35 m.
settings: {mode: moving-block, tick_s: 0.5}
layout:
  nodes:
    - {id: W, kind: border}
    - {id: P1, toe: west, left: main, right: loop}
    - {id: P2, toe: east, left: loop, right: main}
    - {id: E, kind: border}
  edges:
    - {id: west, from: W, to: P1, length_m: 1000}
    - {id: main, from: P1, to: P2, length_m: 600}
    - {id: loop, from: P1, to: P2, length_m: 600, speed_kmh: 60}
    - {id: east, from: P2, to: E, length_m: 1000}
  platforms:
    - {id: M1, station: Mid, track: {edge: main, from_m: 200, to_m: 400}}
    - {id: M2, station: Mid, track: {edge: loop, from_m: 200, to_m: 400}}
