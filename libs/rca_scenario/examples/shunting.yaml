format: rca-scenario/1
name: shunting
description: >
  A unit arrives at platform 1, is shunted over the neck to platform 2, and leaves from there. Each move needs the
  dispatcher to activate the shunting area, in which the unit reports nothing.

layout:
  defaults: {speed_kmh: 60}
  nodes:
    - {id: West, kind: border}
    - {id: P1, toe: line, left: road 1, right: road 2}
    - {id: P2, toe: neck, left: road 2, right: road 1}
  edges:
    - {id: line, from: West, to: P1, length_m: 800}
    - {id: road 1, from: P1, to: P2, length_m: 400}
    - {id: road 2, from: P1, to: P2, length_m: 400}
    - {id: neck, from: P2, to: neck end, length_m: 200}
  platforms:
    - {id: Town 1, station: Town, track: {edge: road 1, from_m: 130, to_m: 270}}
    - {id: Town 2, station: Town, track: {edge: road 2, from_m: 130, to_m: 270}}
    - {id: Neck, track: {edge: neck, from_m: 60, to_m: 200}}
  shunting_areas:
    - {id: East end, track: [{edge: road 1, from_m: 100}, {edge: road 2, from_m: 100}, neck]}

train_types:
  - {id: unit, length_m: 70, acceleration_mps2: 1, deceleration_mps2: 0.9}

trains:
  - {id: In, type: unit, from: West, to: Town 1}
  - {id: Draw out, type: unit, formed_from: In, shunts_in: East end, from: Town 1, to: Neck}
  - {id: Set back, type: unit, formed_from: Draw out, shunts_in: East end, from: Neck, to: Town 2}
  - {id: Out, type: unit, formed_from: Set back, from: Town 2, to: West, departure: "0:10"}
