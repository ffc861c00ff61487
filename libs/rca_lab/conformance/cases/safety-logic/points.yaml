format: rca-cases/1
railway: loop
anchors:
  granted: &granted {reject_code: UNSPECIFIED}
  right: &right [{dps_id: P1.left, driveability: NONE}, {dps_id: P1.right, driveability: FULL}]
  set_right: &set_right {SetDpsGroup: {group_id: P1, dps: *right}}
  no_move: &no_move {MoveElement: {}}
  disturbed: &disturbed {DpsGroupUpdate: {group_id: P1, state: DISTURBED, dps: {every: {driveability: NONE}}}}
  lies_left: &lies_left
    DpsGroupUpdate: {group_id: P1, state: READY, dps: {some: [{dps_id: P1.left, driveability: FULL}, {dps_id: P1.right, driveability: NONE}]}}
given:
  - every_tick: {object_controller.LifeSign: {}, TrackStatusUpdate: {}}
    wait_s: 0.5
  - send:
      ElementStatus: [{element_id: P1, lie: LEFT}, {element_id: P2, lie: RIGHT}]
      TrackStatusUpdate: {trains: [{extent: west 100-200}]}

cases:
  - title: Nothing is driveable, and no point is moved, before the inputs have reported
    requirement: SL-1
    given: []
    steps:
      - wait_s: 2
        never: {DpsState: {driveability: FULL}}
        state: {groups: [{state: DISTURBED}, {state: DISTURBED}], permissions: []}
      - call: *set_right
        answer: {reject_code: {one_of: [DPS_OCCUPIED, DPS_GROUP_DISTURBED, DPS_NETWORK_FAILURE]}}
        never: *no_move

  - title: Life signs come every second
    requirement: SL-2
    steps:
      - {wait_s: 5, expect: {safety_logic.LifeSign: {}}, every_s: 1}

  - title: A point is set
    requirement: SL-3
    steps:
      - latest: *lies_left
      - call: *set_right
        answer: {group_id: P1, reject_code: UNSPECIFIED}
        expect: {MoveElement: {element_id: P1, lie: RIGHT}}
      - send: {ElementStatus: {element_id: P1, lie: UNSPECIFIED}}
        latest: {DpsGroupUpdate: {group_id: P1, state: PROCESSING, dps: {every: {driveability: NONE}}}}
      - send: {ElementStatus: {element_id: P1, lie: RIGHT}}
        expect: {DpsGroupUpdate: {group_id: P1, state: READY, dps: {some: *right}}}
        state: {groups: {some: {group_id: P1, state: READY, dps: {some: *right}}}}

  - title: No permission is granted over a point that has just been commanded
    requirement: SL-3
    steps:
      - {call: *set_right, answer: *granted}
      - call: {SetPermission: {permission: {extent: "west 100-1000, main 0-100", risk_buffer: main 100-125}}}
        answer: {reject_code: DPS_DRIVABILITY_CONFLICT}

  - title: A request for the present position is commanded, and changes nothing
    requirement: SL-3
    steps:
      - call: {SetDpsGroup: {group_id: P1, dps: [{dps_id: P1.left, driveability: FULL}, {dps_id: P1.right, driveability: NONE}]}}
        wait_s: 1
        answer: *granted
        expect: {MoveElement: {element_id: P1, lie: LEFT}}
        never: {DpsGroupUpdate: {group_id: P1, state: {not: READY}}}

  - title: A move times out, and may be tried again
    requirement: SL-4
    steps:
      - {call: *set_right, answer: *granted}
      - {send: {ElementStatus: {element_id: P1}, MoveTimedOut: {element_id: P1}}, latest: *disturbed}
      - {call: *set_right, answer: *granted, expect: {MoveElement: {element_id: P1, lie: RIGHT}}}

  - title: The link is lost, and the point is trusted again only on its next report
    requirement: SL-4
    steps:
      - {send: {ElementLink: {element_id: P1, connected: false}}, expect: *disturbed}
      - {send: {ElementLink: {element_id: P1, connected: true}}, latest: *disturbed}
      - {send: {ElementStatus: {element_id: P1, lie: LEFT}}, expect: *lies_left}

  - title: Supervision is lost
    requirement: SL-4
    steps:
      - {send: {ElementStatus: {element_id: P1, lie: UNSPECIFIED}}, expect: *disturbed}

  - title: A point is trailed
    requirement: SL-4
    steps:
      - {send: {ElementStatus: {element_id: P1, trailed: true}}, expect: *disturbed}

  # Each refusal stands beside a request that differs in one thing, and is granted.
  - title: DPS_SYNTAX, for a driveability that is left out
    requirement: SL-5
    steps:
      - call: {SetDpsGroup: {group_id: P1, dps: [{dps_id: P1.left}, {dps_id: P1.right, driveability: FULL}]}}
        answer: {reject_code: DPS_SYNTAX}
        never: *no_move
      - {call: *set_right, answer: *granted}

  - title: UNKNOWN_DPSGROUP
    requirement: SL-5
    steps:
      - {call: {SetDpsGroup: {group_id: P9, dps: *right}}, answer: {reject_code: UNKNOWN_DPSGROUP}, never: *no_move}
      - {call: *set_right, answer: *granted}

  - title: UNKNOWN_DPS, for one of another group
    requirement: SL-5
    steps:
      - call: {SetDpsGroup: {group_id: P1, dps: [{dps_id: P2.left, driveability: NONE}, {dps_id: P1.right, driveability: FULL}]}}
        answer: {reject_code: UNKNOWN_DPS}
        never: *no_move
      - {call: *set_right, answer: *granted}

  - title: DPS_OCCUPIED, by a train
    requirement: SL-5
    steps:
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: main 19-119}]}}
      - {call: *set_right, answer: {reject_code: DPS_OCCUPIED}, never: *no_move}
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: main 35-135}]}}
      - {call: *set_right, answer: *granted}

  - title: A train holds a point until it has passed its release point
    requirement: SL-5
    steps:
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: main 34-134}]}}
      - {call: *set_right, answer: {reject_code: {not: UNSPECIFIED}}, never: *no_move}
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: main 35-135}]}}
      - {call: *set_right, answer: *granted}

  - title: DPS_OCCUPIED, by unknown track
    requirement: SL-5
    steps:
      - send: {TrackStatusUpdate: {unknown_areas: [{id: U, area: loop 10-60}]}}
      - {call: *set_right, answer: {reject_code: DPS_OCCUPIED}, never: *no_move}
      - send: {TrackStatusUpdate: {unknown_areas: [{id: U}]}}
      - {call: *set_right, answer: *granted}

  - title: DPS_IN_MP_EXTENT
    requirement: SL-5
    steps:
      - call: {SetPermission: {permission: {extent: "west 100-1000, main 0-100", risk_buffer: main 100-125}}}
        answer: *granted
      - {call: *set_right, answer: {reject_code: DPS_IN_MP_EXTENT}, never: *no_move}
      - send: {TrackStatusUpdate: {removed_train_ids: [A]}}
      - {call: *set_right, answer: *granted}

  - title: DPS_IN_RISK_BUFFER
    requirement: SL-5
    steps:
      - call: {SetPermission: {permission: {extent: west 100-980, risk_buffer: "west 980-1000, main 0-5"}}}
        answer: *granted
      - {call: *set_right, answer: {reject_code: DPS_IN_RISK_BUFFER}, never: *no_move}
      - send: {TrackStatusUpdate: {removed_train_ids: [A]}}
      - {call: *set_right, answer: *granted}

  - title: DPS_GROUP_DISTURBED, until a trailed point is put right
    requirement: SL-5
    steps:
      - send: {ElementStatus: {element_id: P1, trailed: true}}
      - {call: *set_right, answer: {reject_code: DPS_GROUP_DISTURBED}, never: *no_move}
      - call: {ResetDpsGroup: {group_id: P1}}
        confirmed: true
        answer: {result: {outcome: DONE}}
        expect: {ResetElement: {element_id: P1}}
      - send: {ElementStatus: {element_id: P1, lie: LEFT}}
      - {call: *set_right, answer: *granted}

  - title: DPS_STATE_CONFLICT, for both legs at once
    requirement: SL-5
    steps:
      - call: {SetDpsGroup: {group_id: P1, dps: [{dps_id: P1.left, driveability: FULL}, {dps_id: P1.right, driveability: FULL}]}}
        answer: {reject_code: DPS_STATE_CONFLICT}
        never: *no_move
      - {call: *set_right, answer: *granted}

  - title: DPS_NETWORK_FAILURE
    requirement: SL-5
    steps:
      - send: {ElementLink: {element_id: P1, connected: false}}
      - {call: *set_right, answer: {reject_code: DPS_NETWORK_FAILURE}, never: *no_move}
      - send: {ElementLink: {element_id: P1, connected: true}, ElementStatus: {element_id: P1, lie: LEFT}}
      - {call: *set_right, answer: *granted}

  - title: A request with two faults gets the code of either
    requirement: SL-5
    steps:
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: main 0-100}]}, ElementLink: {element_id: P1}}
      - {call: *set_right, answer: {reject_code: {one_of: [DPS_OCCUPIED, DPS_NETWORK_FAILURE]}}, never: *no_move}

  - title: A silent object controller disturbs every group
    requirement: SL-12
    steps:
      - {every_tick: {TrackStatusUpdate: {}}, wait_s: 2.5, latest: *lies_left}
      - {wait_s: 1, latest: *disturbed}
      - call: *set_right
        answer: {reject_code: {one_of: [DPS_NETWORK_FAILURE, DPS_GROUP_DISTURBED]}}

  - title: No point moves while track status is silent
    requirement: SL-12
    steps:
      - {every_tick: {object_controller.LifeSign: {}}, wait_s: 3.5}
      - {call: *set_right, answer: {reject_code: {not: UNSPECIFIED}}, never: *no_move}

  - title: The life sign stops while track status is silent
    requirement: SL-12
    reading: No specification says how trains learn of it. Without the life sign they brake after their contact timeout.
    steps:
      - {every_tick: {object_controller.LifeSign: {}}, wait_s: 3.5}
      - {wait_s: 3, never: {safety_logic.LifeSign: {}}}

  - title: A repeated point request commands nothing again
    requirement: SL-14
    steps:
      - {call: &once {SetDpsGroup: {request_id: once, group_id: P1, dps: *right}}, answer: *granted}
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: main 0-100}]}}
      - {call: *once, answer: *granted, never: *no_move}

  - title: A late report of the old position does not end a move
    requirement: SL-14
    steps:
      - {call: *set_right, answer: *granted}
      - {send: {ElementStatus: {element_id: P1, lie: LEFT}}, never: {DpsState: {driveability: FULL}}}
