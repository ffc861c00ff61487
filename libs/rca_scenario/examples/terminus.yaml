format: rca-scenario/1
name: terminus
description: >
  A single line into a terminus with two platforms. One train turns back. A long one splits, and its halves leave one
  after the other. Two short ones join, and leave as one.

layout:
  defaults: {speed_kmh: 80}
  nodes:
    - {id: City, kind: border}
    - {id: P1, toe: line, left: road 1, right: road 2}
  edges:
    - {id: line, from: City, to: P1, length_m: 1500}
    - {id: road 1, from: P1, to: stop 1, length_m: 400, speed_kmh: 40}
    - {id: road 2, from: P1, to: stop 2, length_m: 400, speed_kmh: 40}
  platforms:
    - {id: Bay 1, station: Bay, track: {edge: road 1, from_m: 150, to_m: 400}}
    - {id: Bay 2, station: Bay, track: {edge: road 2, from_m: 150, to_m: 400}}

train_types:
  - {id: unit, length_m: 80, acceleration_mps2: 1, deceleration_mps2: 0.9}
  - {id: two units, length_m: 160, acceleration_mps2: 1, deceleration_mps2: 0.9}

trains:
  - {id: A in, type: unit, from: City, to: Bay}
  - {id: A out, type: unit, formed_from: A in, from: Bay, to: City, departure: "0:04"}
  - {id: B in, type: two units, from: City, to: Bay, departure: "0:01"}
  - {id: B1 out, type: unit, formed_from: B in, from: Bay, to: City, departure: "0:05"}
  - {id: B2 out, type: unit, formed_from: B in, from: Bay, to: City, departure: "0:06"}
  - {id: C1 in, type: unit, from: City, to: Bay, departure: "0:09"}
  - {id: C2 in, type: unit, from: City, to: Bay, departure: "0:11"}
  - {id: C out, type: two units, formed_from: [C1 in, C2 in], from: Bay, to: City, departure: "0:16"}
