# By message, the fields that a case may leave out of what it sends. They never apply to what it expects.
TrainType:
  id: emu
  kind: INTEGRITY
  locator: FUSED
  length_m: 100
  max_speed_kmh: 120
  acceleration_mps2: 1
  deceleration_mps2: 1
  brakes:
    service: [{deceleration_mps2: 1.15}]
    emergency: [{deceleration_mps2: 1.3}]
Train: {id: A, type: {}, start: west 100-200, exit_node_id: E}
TrainLocation: {train_id: A, kind: INTEGRITY, integer: true, connected: true, length_m: 100}
PositionReport: {train_id: A, kind: INTEGRITY, integrity: CONFIRMED, length_m: 100, mode: STAND_BY}
SetPermissionRequest: {change: CREATE}
Permission: {train_id: A, speeds: [{speed_kmh: 60}], modes: [{mode: FULL_SUPERVISION}]}
Authority: {train_id: A, number: 1, speeds: [{speed_kmh: 60}], modes: [{mode: FULL_SUPERVISION}]}
