format: rca-scenario/1
name: commuter
description: >
  A double-track commuter line with four stations and a train every 100 s each way. Its detection sections
  are long, so compare `--mode ttd` with `hl3` and `moving-block`.

layout:
  defaults: {speed_kmh: 80, ttd_length_m: 900, vss_length_m: 100}
  nodes:
    - {id: West A, kind: border, at: [0, 0]}
    - {id: East A, kind: border, at: [20, 0]}
    - {id: East B, kind: border, at: [20, 1]}
    - {id: West B, kind: border, at: [0, 1]}
  edges:
    - {id: eastbound, from: West A, to: East A, length_m: 4500, direction: up,
       gradients: [{from_m: 2000, to_m: 2400, gradient_permille: -12}]}
    - {id: westbound, from: East B, to: West B, length_m: 4500, direction: up,
       gradients: [{from_m: 2100, to_m: 2500, gradient_permille: 12}]}
  platforms:
    - {id: Ashgrove 1, station: Ashgrove, track: {edge: eastbound, from_m: 600, to_m: 750}}
    - {id: Ashgrove 2, station: Ashgrove, track: {edge: westbound, from_m: 3750, to_m: 3900}}
    - {id: Brookside 1, station: Brookside, track: {edge: eastbound, from_m: 1600, to_m: 1750}}
    - {id: Brookside 2, station: Brookside, track: {edge: westbound, from_m: 2750, to_m: 2900}}
    - {id: Central 1, station: Central, track: {edge: eastbound, from_m: 2700, to_m: 2850}}
    - {id: Central 2, station: Central, track: {edge: westbound, from_m: 1650, to_m: 1800}}
    - {id: Dockyard 1, station: Dockyard, track: {edge: eastbound, from_m: 3700, to_m: 3850}}
    - {id: Dockyard 2, station: Dockyard, track: {edge: westbound, from_m: 650, to_m: 800}}

train_types:
  - {id: emu, length_m: 140, max_speed_kmh: 120, acceleration_mps2: 1.0, deceleration_mps2: 0.9}

trains:
  - id: S1
    type: emu
    from: West A
    to: East A
    departure: "7:00:00"
    arrival: "7:07:15"
    stops:
      - {at: Ashgrove, arrival: "7:00:50", departure: "7:01:20"}
      - {at: Brookside, arrival: "7:02:32", departure: "7:03:02"}
      - {at: Central, arrival: "7:04:18", departure: "7:04:48"}
      - {at: Dockyard, arrival: "7:06:00", departure: "7:06:30"}
  - id: S3
    type: emu
    from: West A
    to: East A
    departure: "7:01:40"
    arrival: "7:08:55"
    stops:
      - {at: Ashgrove, arrival: "7:02:30", departure: "7:03:00"}
      - {at: Brookside, arrival: "7:04:12", departure: "7:04:42"}
      - {at: Central, arrival: "7:05:58", departure: "7:06:28"}
      - {at: Dockyard, arrival: "7:07:40", departure: "7:08:10"}
  - id: S5
    type: emu
    from: West A
    to: East A
    departure: "7:03:20"
    arrival: "7:10:35"
    stops:
      - {at: Ashgrove, arrival: "7:04:10", departure: "7:04:40"}
      - {at: Brookside, arrival: "7:05:52", departure: "7:06:22"}
      - {at: Central, arrival: "7:07:38", departure: "7:08:08"}
      - {at: Dockyard, arrival: "7:09:20", departure: "7:09:50"}
  - id: S2
    type: emu
    from: East B
    to: West B
    departure: "7:00:30"
    arrival: "7:07:46"
    stops:
      - {at: Dockyard, arrival: "7:01:22", departure: "7:01:52"}
      - {at: Central, arrival: "7:03:04", departure: "7:03:34"}
      - {at: Brookside, arrival: "7:04:52", departure: "7:05:22"}
      - {at: Ashgrove, arrival: "7:06:34", departure: "7:07:04"}
  - id: S4
    type: emu
    from: East B
    to: West B
    departure: "7:02:10"
    arrival: "7:09:26"
    stops:
      - {at: Dockyard, arrival: "7:03:02", departure: "7:03:32"}
      - {at: Central, arrival: "7:04:44", departure: "7:05:14"}
      - {at: Brookside, arrival: "7:06:32", departure: "7:07:02"}
      - {at: Ashgrove, arrival: "7:08:14", departure: "7:08:44"}
  - id: S6
    type: emu
    from: East B
    to: West B
    departure: "7:03:50"
    arrival: "7:11:06"
    stops:
      - {at: Dockyard, arrival: "7:04:42", departure: "7:05:12"}
      - {at: Central, arrival: "7:06:24", departure: "7:06:54"}
      - {at: Brookside, arrival: "7:08:12", departure: "7:08:42"}
      - {at: Ashgrove, arrival: "7:09:54", departure: "7:10:24"}
