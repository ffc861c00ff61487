# Each refusal stands beside a request that differs in one thing, and is granted.
format: rca-cases/1
railway: loop
anchors:
  granted: &granted {reject_code: UNSPECIFIED}
  plain: &plain {extent: west 100-500, risk_buffer: west 500-525}
  ask: &ask {SetPermission: {permission: *plain}}
  over_p1: &over_p1 {SetPermission: {permission: {extent: "west 100-1000, main 0-100", risk_buffer: main 100-125}}}
  b_leaves: &b_leaves {TrackStatusUpdate: {removed_train_ids: [B]}}
  nothing: &nothing {Authority: {train_id: A}, PermissionUpdate: {permission: {train_id: A}}}
given:
  - every_tick: {object_controller.LifeSign: {}, TrackStatusUpdate: {}}
    wait_s: 0.5
  - send:
      ElementStatus: [{element_id: P1, lie: LEFT}, {element_id: P2, lie: RIGHT}]
      TrackStatusUpdate: {trains: [{extent: west 100-200}]}

cases:
  - title: SYNTAX, for a speed that is no number
    requirement: SL-7
    steps:
      - call: {SetPermission: {permission: {<<: *plain, speeds: [{speed_kmh: nan}]}}}
        answer: {reject_code: SYNTAX}
        never: *nothing
      - {call: *ask, answer: *granted}

  - title: INCONSISTENT_WITH_MOB, for an unknown train, a rear outside the extent and a silent train
    requirement: SL-7
    steps:
      - call: {SetPermission: {permission: {<<: *plain, train_id: X}}}
        answer: {reject_code: INCONSISTENT_WITH_MOB}
      - call: {SetPermission: {permission: {<<: *plain, extent: west 101-500}}}
        answer: {reject_code: INCONSISTENT_WITH_MOB}
        never: *nothing
      - send: {TrackStatusUpdate: {trains: [{extent: west 100-200, connected: false}]}}
      - {call: *ask, answer: {reject_code: INCONSISTENT_WITH_MOB}, never: *nothing}
      - send: {TrackStatusUpdate: {trains: [{extent: west 100-200}]}}
      - {call: *ask, answer: *granted}

  - title: INVALID_TOPOLOGY, for a gap before the risk buffer
    requirement: SL-7
    steps:
      - call: {SetPermission: {permission: {<<: *plain, risk_buffer: west 501-526}}}
        answer: {reject_code: INVALID_TOPOLOGY}
        never: *nothing
      - {call: *ask, answer: *granted}

  - title: MOB_SUITABILITY_FAILURE, for an unfitted train on track for ETCS trains
    requirement: SL-7
    reading: RCA.Doc.62 names the code, and gives no condition for it.
    scenario:
      layout:
        nodes: [{id: W, kind: border}, {id: E, kind: border}]
        edges: [{id: west, from: W, to: E, length_m: 1000, etcs_only: true}]
        platforms: []
    steps:
      - send: {TrackStatusUpdate: {trains: [{extent: west 100-200, kind: UNFITTED}]}}
      - {call: *ask, answer: {reject_code: MOB_SUITABILITY_FAILURE}, never: *nothing}
      - send: {TrackStatusUpdate: {trains: [{extent: west 100-200}]}}
      - {call: *ask, answer: *granted}

  - title: SPEED_PROFILE_VIOLATION
    requirement: SL-7
    steps:
      - call: {SetPermission: {permission: {<<: *plain, speeds: [{speed_kmh: 101}]}}}
        answer: {reject_code: SPEED_PROFILE_VIOLATION}
        never: *nothing
      - {call: {SetPermission: {permission: {<<: *plain, speeds: [{speed_kmh: 100}]}}}, answer: *granted}

  - title: URA_SPEED_VIOLATION
    requirement: SL-7
    steps:
      - call: {SetRestriction: {restriction: {id: slow, area: west 300-400, speed_kmh: 40}}}
        answer: {result: {outcome: DONE}}
      - {call: *ask, answer: {reject_code: URA_SPEED_VIOLATION}, never: *nothing}
      - call: {SetPermission: {permission: {<<: *plain, speeds: [{end_m: 200, speed_kmh: 60}, {speed_kmh: 40}]}}}
        answer: *granted

  - title: CHANGE_IN_EXTENSION, for an extension that is shorter
    requirement: SL-7
    steps:
      - {call: *ask, answer: *granted}
      - call: {SetPermission: {change: EXTEND, permission: {extent: west 100-499, risk_buffer: west 499-530}}}
        answer: {reject_code: CHANGE_IN_EXTENSION}
        never: *nothing
      - call: {SetPermission: {change: EXTEND, permission: {extent: west 100-501, risk_buffer: west 501-530}}}
        answer: *granted

  - title: RECALCULATE_IN_EXTENSION, for an extension with another speed
    requirement: SL-7
    steps:
      - {call: *ask, answer: *granted}
      - call: {SetPermission: {change: EXTEND, permission: {extent: west 100-600, risk_buffer: west 600-625, speeds: [{speed_kmh: 61}]}}}
        answer: {reject_code: RECALCULATE_IN_EXTENSION}
        never: *nothing
      - call: {SetPermission: {change: EXTEND, permission: {extent: west 100-600, risk_buffer: west 600-625}}}
        answer: *granted

  - title: UPGRADE_CONFLICT, for an upgrade that is slower
    requirement: SL-7
    steps:
      - {call: *ask, answer: *granted}
      - call: {SetPermission: {change: UPGRADE, permission: {<<: *plain, speeds: [{speed_kmh: 59}]}}}
        answer: {reject_code: UPGRADE_CONFLICT}
        never: *nothing
      - call: {SetPermission: {change: UPGRADE, permission: {<<: *plain, speeds: [{speed_kmh: 61}]}}}
        answer: *granted

  - title: Of several faults, the first in the order of the checks is reported
    requirement: SL-7
    reading: RCA.Doc.62 gives no order. This is that of Europe's Rail FP2-R2DATO D13.1.
    steps:
      - send: {TrackStatusUpdate: {unknown_areas: [{id: U, area: west 600-650}]}}
      - call: {SetPermission: {permission: {extent: "west 100-1000, loop 0-100", risk_buffer: loop 101-120, speeds: [{speed_kmh: 80}]}}}
        answer: {reject_code: INVALID_TOPOLOGY}
      - call: {SetPermission: {permission: {extent: "west 100-1000, loop 0-100", risk_buffer: loop 100-120, speeds: [{speed_kmh: 80}]}}}
        answer: {reject_code: SPEED_PROFILE_VIOLATION}
      - call: &three_faults {SetPermission: {permission: {extent: "west 100-1000, loop 0-100", risk_buffer: loop 100-120}}}
        answer: {reject_code: PATH_OCCUPIED}
      - send: {TrackStatusUpdate: {unknown_areas: [{id: U}]}}
      - {call: *three_faults, answer: {reject_code: RISK_BUFFER_TOO_SHORT}}

  - title: PATH_OCCUPIED, by a train
    requirement: SL-8
    steps:
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: west 350-450}]}}
      - {call: *ask, answer: {reject_code: PATH_OCCUPIED}, never: *nothing}
      - {send: *b_leaves, call: *ask, answer: *granted}

  - title: PATH_OCCUPIED, by unknown track that is not wholly on sight
    requirement: SL-8
    steps:
      - send: {TrackStatusUpdate: {unknown_areas: [{id: U, area: west 300-350}]}}
      - call: {SetPermission: {permission: {<<: *plain, modes: [{end_m: 201, mode: FULL_SUPERVISION}, {mode: ON_SIGHT}]}}}
        answer: {reject_code: PATH_OCCUPIED}
        never: *nothing
      - call: {SetPermission: {permission: {<<: *plain, modes: [{end_m: 200, mode: FULL_SUPERVISION}, {mode: ON_SIGHT}]}}}
        answer: *granted

  - title: PATH_OCCUPIED, by a VSS that is unknown or ambiguous
    requirement: SL-8
    scenario: {settings: {mode: hl3}}
    steps:
      - send:
          TrackStatusUpdate:
            - sections: [{section_id: T-west.1, state: FREE}, {section_id: T-west.2, state: FREE}]
            - sections: [{section_id: T-west.1, state: OCCUPIED, train_ids: [A]}, {section_id: T-west.2, state: OCCUPIED, train_ids: [A]}]
      - {call: *ask, answer: {reject_code: PATH_OCCUPIED}, never: *nothing}
      - send: {TrackStatusUpdate: {sections: [{section_id: T-west.3, state: AMBIGUOUS}]}}
      - {call: *ask, answer: {reject_code: PATH_OCCUPIED}, never: *nothing}
      - send: {TrackStatusUpdate: {sections: [{section_id: T-west.3, state: FREE}]}}
      - {call: *ask, answer: *granted}

  - title: RISK_BUFFER_PATH_OCCUPIED
    requirement: SL-8
    steps:
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: west 524-624}]}}
      - {call: *ask, answer: {reject_code: RISK_BUFFER_PATH_OCCUPIED}, never: *nothing}
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: west 525-625}]}}
      - {call: *ask, answer: *granted}

  - title: AS_OCCUPIED, by a train that fouls the point
    requirement: SL-8
    steps:
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: loop 34-134}]}}
      - {call: *over_p1, answer: {reject_code: AS_OCCUPIED}, never: *nothing}
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: loop 35-135}]}}
      - {call: *over_p1, answer: *granted}

  - title: EXTENT_CONFLICT, head on
    requirement: SL-8
    steps:
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: west 900-800}]}}
        call: {SetPermission: {permission: {train_id: B, extent: west 900-450, risk_buffer: west 450-425}}}
        answer: *granted
      - {call: *ask, answer: {reject_code: EXTENT_CONFLICT}, never: *nothing}
      - {call: {SetPermission: {permission: {extent: west 100-400, risk_buffer: west 400-425}}}, answer: *granted}

  - title: EXTENT_AS_CONFLICT
    requirement: SL-8
    steps:
      - &b_fouls_p1
        send: {TrackStatusUpdate: {trains: [{train_id: B, extent: loop 300-200}]}}
        call: {SetPermission: {permission: {train_id: B, extent: loop 300-59, risk_buffer: loop 59-34}}}
        answer: *granted
      - {call: *over_p1, answer: {reject_code: EXTENT_AS_CONFLICT}, never: *nothing}
      - {send: *b_leaves, call: *over_p1, answer: *granted}

  - title: RISK_BUFFER_CONFLICT
    requirement: SL-8
    steps:
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: west 900-800}]}}
        call: {SetPermission: {permission: {train_id: B, extent: west 900-549, risk_buffer: west 549-524}}}
        answer: *granted
      - {call: *ask, answer: {reject_code: RISK_BUFFER_CONFLICT}, never: *nothing}
      - {call: {SetPermission: {permission: {extent: west 100-499, risk_buffer: west 499-524}}}, answer: *granted}

  - title: RISK_BUFFER_AS_CONFLICT
    requirement: SL-8
    steps:
      - *b_fouls_p1
      - call: &up_to_p1 {SetPermission: {permission: {extent: west 100-990, risk_buffer: "west 990-1000, main 0-15"}}}
        answer: {reject_code: RISK_BUFFER_AS_CONFLICT}
        never: *nothing
      - {send: *b_leaves, call: *up_to_p1, answer: *granted}

  - title: RISK_BUFFER_TOO_SHORT
    requirement: SL-8
    steps:
      - call: {SetPermission: {permission: {<<: *plain, risk_buffer: west 500-524}}}
        answer: {reject_code: RISK_BUFFER_TOO_SHORT}
        never: *nothing
      - {call: *ask, answer: *granted}

  - title: DPS_DRIVABILITY_CONFLICT, for a point that lies the other way
    requirement: SL-8
    steps:
      - call: {SetPermission: {permission: {extent: "west 100-1000, loop 0-100", risk_buffer: loop 100-125}}}
        answer: {reject_code: DPS_DRIVABILITY_CONFLICT}
        never: *nothing
      - {call: *over_p1, answer: *granted}
