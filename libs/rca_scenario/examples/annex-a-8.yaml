format: rca-scenario/1
name: annex-a-8
description: >
  16E042 Annex A, scenario 8: sweeping, jumping and two trains in a VSS. T2 runs on sight up to T1 on VSS 12 (#8C),
  where they couple and part again. T1 leaves unknown VSS behind it. T2 passes the shadow train check (#11A) and sweeps
  them. It enters TTD 30 during a gap in its radio, and is moved there when TTD 20 becomes free (#2B).

settings:
  tick_s: 0.5
  plan_execution: {sweep_after_s: 1}
  safety_logic: {on_sight_speed_kmh: 40}

layout:
  defaults: {speed_kmh: 100}
  nodes:
    - {id: West, kind: border, at: [0, 0]}
    - {id: East, kind: border, at: [22, 0]}
  edges:
    - {id: line, from: West, to: East, length_m: 5500}
  ttds:
    - {id: A, track: {edge: line, from_m: 0, to_m: 500}}
    - {id: B, track: {edge: line, from_m: 500, to_m: 1000}}
    - {id: "10", track: {edge: line, from_m: 1000, to_m: 2000}}
    - {id: "20", track: {edge: line, from_m: 2000, to_m: 3500}}
    - {id: "30", track: {edge: line, from_m: 3500, to_m: 5000}}
    - {id: Z, track: {edge: line, from_m: 5000, to_m: 5500}}
  vss:
    - {id: A1, track: {edge: line, from_m: 0, to_m: 500}}
    - {id: B1, track: {edge: line, from_m: 500, to_m: 1000}}
    - {id: "11", track: {edge: line, from_m: 1000, to_m: 1500}}
    - {id: "12", track: {edge: line, from_m: 1500, to_m: 2000}}
    - {id: "21", track: {edge: line, from_m: 2000, to_m: 2500}}
    - {id: "22", track: {edge: line, from_m: 2500, to_m: 3000}}
    - {id: "23", track: {edge: line, from_m: 3000, to_m: 3500}}
    - {id: "31", track: {edge: line, from_m: 3500, to_m: 4000}}
    - {id: "32", track: {edge: line, from_m: 4000, to_m: 4500}}
    - {id: "33", track: {edge: line, from_m: 4500, to_m: 5000}}
    - {id: Z1, track: {edge: line, from_m: 5000, to_m: 5500}}
  platforms:
    - {id: Halt, track: {edge: line, from_m: 1700, to_m: 1950}}
    - {id: Halt 23, track: {edge: line, from_m: 3200, to_m: 3350}}

train_types:
  - {id: unit, length_m: 100, max_speed_kmh: 72}

trains:
  - {id: T1 in, type: unit, from: West, to: Halt, arrival: 150}
  - {id: T2 in, type: unit, from: West, to: Halt, departure: 60}
  - {id: T1, type: unit, formed_from: [T1 in, T2 in], from: Halt, to: East, departure: 280,
     stops: [{at: Halt 23, departure: 400, dwell_s: 10}]}
  - {id: T2, type: unit, formed_from: [T1 in, T2 in], from: Halt, to: East, departure: 370}

faults:
  - {kind: radio-delay, target: T2, value: 2}  # so that detection is quicker than its reports
  - {at: 524, kind: radio-loss, target: T2, duration_s: 17}  # from VSS 23 into 31
