format: rca-scenario/1
name: two-areas
description: >
  A double line through two areas of control, each with its own journal and trackside services.
  Trains of every kind are handed over at line speed, in both directions and two of them close behind each other.

layout:
  defaults: {speed_kmh: 120, vss_length_m: 200, ttd_length_m: 1000}
  nodes:
    - {id: West in, kind: border, at: [0, 0]}
    - {id: West out, kind: border, at: [0, 1]}
    - {id: P1, toe: up, left: branch, right: up east, at: [12, 0]}
    - {id: P2, toe: down, left: crossover, right: down east, at: [14, 1]}
    - {id: P3, toe: up end, left: crossover, right: up east, at: [16, 0]}
    - {id: East out, kind: border, at: [18, 0]}
    - {id: East in, kind: border, at: [18, 1]}
    - {id: Harbour, kind: border, at: [18, -1]}
  edges:
    - {id: up, from: West in, to: P1, length_m: 4005}
    - {id: up east, from: P1, to: P3, length_m: 1200}
    - {id: up end, from: P3, to: East out, length_m: 795}
    - {id: branch, from: P1, to: Harbour, length_m: 1200, bends: [[13, -1]]}
    - {id: down, from: West out, to: P2, length_m: 5005}
    - {id: down east, from: P2, to: East in, length_m: 995}
    - {id: crossover, from: P2, to: P3, length_m: 200, speed_kmh: 60}
  platforms:
    - {id: Ashby 2, station: Ashby, track: {edge: down, from_m: 500, to_m: 750}}

areas:
  - {id: west, holds: [West in, West out]}
  - {id: east, holds: [East in, East out]}
handover:
  cuts:
    - {id: up border, edge: up, at_m: 3000}
    - {id: down border, edge: down, at_m: 3000}

train_types:
  - {id: emu, length_m: 200, max_speed_kmh: 120, acceleration_mps2: 0.9, deceleration_mps2: 0.8}
  - {id: freight, kind: no-integrity, locator: classic, length_m: 500, max_speed_kmh: 90,
     acceleration_mps2: 0.35, deceleration_mps2: 0.5}
  - {id: heritage, kind: unfitted, length_m: 120, max_speed_kmh: 80, acceleration_mps2: 0.5, deceleration_mps2: 0.6}

trains:
  - {id: IC1, type: emu, from: West in, to: East out, departure: 0}
  - {id: IC2, type: emu, from: West in, to: Harbour, departure: 75}
  - {id: F3, type: freight, from: West in, to: East out, departure: 170}
  - {id: RB4, type: emu, from: East in, to: West out, departure: 0, stops: [{at: Ashby, dwell_s: 20}]}
  - {id: H5, type: heritage, from: East in, to: West out, departure: 130, entry_speed_kmh: 0}
