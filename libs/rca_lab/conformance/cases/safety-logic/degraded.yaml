format: rca-cases/1
railway: loop
scenario:
  layout:
    radio_holes:
      - {id: Cutting, track: {edge: west, from_m: 300, to_m: 400}}
      - {id: Tunnel, track: {edge: west, from_m: 600, to_m: 650}, permanent: true}
    shunting_areas: [{id: Sidings, track: {edge: west, from_m: 700, to_m: 950}}]
trains: [{}, {id: S, start: west 710-810, shunting_area_id: Sidings}, {id: T, start: west 710-810, shunting_area_id: Sidings}]
anchors:
  granted: &granted {reject_code: UNSPECIFIED}
  rejected: &rejected {reject_code: {not: UNSPECIFIED}}
  done: &done {result: {outcome: DONE}}
  refused: &refused {result: {outcome: REFUSED}}
  ask: &ask {SetPermission: {permission: {extent: west 100-500, risk_buffer: west 500-525}}}
  grant: &grant {call: *ask, answer: *granted}
  on_sight: &on_sight {extent: west 100-500, risk_buffer: west 500-525, speeds: [{speed_kmh: 25}], modes: [{mode: ON_SIGHT}]}
  ask_on_sight: &ask_on_sight {SetPermission: {permission: *on_sight}}
  request: &request
    send:
      TrackStatusUpdate: {unknown_areas: [{id: U, area: west 400-450, sweepable: true}]}
      plan_execution.AlarmUpdate: {alarm: {kind: ON_SIGHT_REQUEST, subject_id: A, standing: true, track: west 400-450}}
  accept: &accept {AnswerOnSight: {train_id: A, accepted: true}}
  lost: &lost {TrackStatusUpdate: {trains: [{extent: west 100-200, integer: false, integrity_lost: true}]}}
  silent: &silent {TrackStatusUpdate: {trains: [{extent: west 100-200, connected: false}]}}
  driver: &driver {DriverCall: {train_id: A, topic: NO_CONTACT, track: west 100-200}}
  allow: &allow {AllowStaffResponsible: {train_id: A, distance_m: 350}}
  activate: &activate {call: {SetShuntingArea: {shunting_area_id: Sidings, active: true}}, confirmed: true, answer: *done}
  move: &move {train_id: S, shunting_area_id: Sidings, extent: west 710-940}
  no_move: &no_move {answer: {refusal: {not: ""}}, never: {Authority: {}}}
  into_sidings: &into_sidings {SetPermission: {permission: {extent: west 100-750, risk_buffer: west 750-775}}}
given:
  - every_tick: {object_controller.LifeSign: {}, TrackStatusUpdate: {}}
    wait_s: 0.5
  - send:
      ElementStatus: [{element_id: P1, lie: LEFT}, {element_id: P2, lie: RIGHT}]
      TrackStatusUpdate: {trains: [{extent: west 100-200}]}

cases:
  - title: Nothing is granted between a restart and the initialisation
    requirement: SL-1
    steps:
      - {send: {TrackStatusUpdate: {awaits_initialisation: true}}, call: *ask_on_sight, answer: *rejected, never: {Authority: {}}}
      - {send: {TrackStatusUpdate: {}}, <<: *grant}

  - title: All trains are stopped at once, and go on only when that is confirmed
    requirement: SL-13
    steps:
      - {send: {TrackStatusUpdate: {trains: [{train_id: B, extent: east 500-600}]}}, <<: *grant}
      - call: {SetEmergencyStop: {all_trains: true, stopped: true}}
        answer: *done
        expect: {Authority: {train_id: A, emergency: true}}
        state: {stopped_train_ids: {some: [A, B]}}
      - {call: {SetEmergencyStop: {all_trains: true}}, confirmed: true, answer: *done, state: {stopped_train_ids: []}}

  - title: A run on sight into unknown track waits for the dispatcher
    requirement: SL-15
    scenario: &by_dispatcher {settings: {safety_logic: {on_sight_extension: dispatcher}}}
    steps:
      - {call: *accept, answer: *refused}
      - {<<: *request, call: *ask_on_sight, answer: *rejected}
      - {call: *accept, confirmed: true, answer: *done, expect: {LeaveUpdate: &leave {train_id: A, on_sight: {covers: west 400-450}}}}
      - {call: *ask_on_sight, answer: *granted, state: {leaves: [*leave]}}

  - title: A run on sight is refused, and a leave covers only the track that was asked for
    requirement: SL-15
    scenario: *by_dispatcher
    steps:
      - <<: *request
        call: {AnswerOnSight: {train_id: A, accepted: false}}
        answer: *done
        expect: {LeaveUpdate: {train_id: A, on_sight: "", on_sight_refused: true}}
      - {call: *ask_on_sight, answer: *rejected}
      - {call: *accept, confirmed: true, answer: *done}
      - send: {TrackStatusUpdate: {unknown_areas: [{id: V, area: west 250-260, sweepable: true}]}}
        call: *ask_on_sight
        answer: *rejected

  - title: A train that has lost its integrity goes on with a leave, which ends when it is integer again
    requirement: SL-15
    scenario: {settings: {safety_logic: {after_integrity_loss: dispatcher}}}
    steps:
      - {send: *lost, call: *ask, answer: *rejected}
      - call: {WaiveIntegrity: {train_id: A}}
        confirmed: true
        answer: *done
        expect: {LeaveUpdate: {train_id: A, without_integrity: true}}
      - *grant
      - send: {TrackStatusUpdate: {trains: [{extent: west 100-200}]}}
        expect: {LeaveUpdate: {train_id: A, without_integrity: false}}

  - title: What the settings never allow, the dispatcher cannot
    requirement: SL-15
    scenario: {settings: {safety_logic: {after_integrity_loss: never, on_sight_extension: never}}}
    steps:
      - {<<: *request, call: *accept, answer: *refused}
      - {send: *lost, call: {WaiveIntegrity: {train_id: A}}, answer: *refused, state: {leaves: []}}

  - title: A silent train is moved on staff responsibility
    requirement: SL-16
    steps:
      - {send: {<<: [*silent, *driver]}, call: *ask_on_sight, answer: *rejected}
      - {call: *allow, confirmed: true, answer: *done, expect: {LeaveUpdate: {train_id: A, staff_responsible_m: 350}}}
      - {call: *ask, answer: *rejected}
      - call: *ask_on_sight
        answer: *granted
        expect: {Authority: {train_id: A, extent: west 100-500, staff_responsible: true, modes: {every: {mode: ON_SIGHT}}}}
      - call: {SetPermission: {change: EXTEND, permission: {<<: *on_sight, extent: west 100-560, risk_buffer: west 560-585}}}
        answer: *rejected

  - title: Staff responsibility is refused for a train in contact, with no call from its driver, or too far
    requirement: SL-16
    steps:
      - {call: *allow, answer: *refused}
      - {send: *silent, call: *allow, answer: *refused}
      - {send: *driver, call: {AllowStaffResponsible: {train_id: A, distance_m: 1001}}, answer: *refused}
      - {call: *allow, answer: {result: {outcome: NEEDS_CONFIRMATION}}, state: {leaves: []}}

  - title: A permanent radio hole is always in an authority, and a temporary one while it is active
    requirement: SL-17
    steps:
      - call: {SetPermission: {permission: {extent: west 100-660, risk_buffer: west 660-685}}}
        answer: *granted
        expect: {Authority: {train_id: A, radio_holes: west 600-650}}
      - call: {SetRadioHole: {hole_id: Cutting, active: true}}
        confirmed: true
        answer: *done
        expect:
          RadioHoleUpdate: {hole_id: Cutting, active: true}
          Authority: {train_id: A, number: 2, radio_holes: {covers: &both "west 300-400, west 600-650", within: *both}}
        state: {active_hole_ids: {some: Cutting}}
      - {call: {SetRadioHole: {hole_id: Cutting}}, answer: *done, expect: {RadioHoleUpdate: {hole_id: Cutting, active: false}}}
      - call: {SetPermission: {change: EXTEND, permission: {extent: west 100-670, risk_buffer: west 670-695}}}
        answer: *granted
        expect: {Authority: {train_id: A, radio_holes: west 600-650}}

  - title: Only a temporary radio hole can be switched
    requirement: SL-17
    steps:
      - {call: {SetRadioHole: {hole_id: Tunnel}}, answer: *refused}
      - {call: {SetRadioHole: {hole_id: X, active: true}}, answer: *refused, never: {RadioHoleUpdate: {}}}

  - title: A shunting move is authorised while its area is active, and alone
    requirement: SL-18
    steps:
      - {call: {SetShuntingMove: *move}, <<: *no_move}
      - {<<: *activate, expect: {ShuntingAreaUpdate: {shunting_area_id: Sidings, active: true}}}
      - call: {SetShuntingMove: *move}
        answer: {train_id: S, refusal: ""}
        expect:
          Authority: {train_id: S, shunting: true, extent: {covers: west 710-900, within: west 710-940}, modes: {every: {mode: ON_SIGHT}}}
        state: {active_shunting_area_ids: [Sidings]}
      - {call: {SetShuntingMove: {<<: *move, train_id: T}}, <<: *no_move}
      - {call: &deactivate {SetShuntingArea: {shunting_area_id: Sidings}}, answer: *refused}
      - send: {JourneyProgress: {train_id: S, milestone: FINISHED}}
        call: *deactivate
        confirmed: true
        answer: *done
        expect: {ShuntingAreaUpdate: {shunting_area_id: Sidings, active: false}}

  - title: A move that leaves its area, or is no shunting move, is refused
    requirement: SL-18
    steps:
      - *activate
      - {call: {SetShuntingMove: {<<: *move, extent: west 710-960}}, <<: *no_move}
      - {call: {SetShuntingMove: {<<: *move, train_id: A}}, <<: *no_move}

  - title: A shunting area is not activated under a permission
    requirement: SL-18
    steps:
      - {call: *into_sidings, answer: *granted}
      - {call: {SetShuntingArea: {shunting_area_id: Sidings, active: true}}, answer: *refused, never: {ShuntingAreaUpdate: {}}}

  - title: No permission is granted into an active shunting area
    requirement: SL-18
    steps:
      - *activate
      - {call: *into_sidings, answer: *rejected}
      - *grant

  - title: A trailed point is an alarm until it is mended
    requirement: SL-19
    steps:
      - send: {ElementStatus: {element_id: P1, trailed: true}}
        expect: {Alarm: &trailed {kind: POINT_TRAILED, subject_id: P1, standing: true}}
        state: {alarms: [*trailed]}
      - {call: {ResetDpsGroup: {group_id: P1}}, confirmed: true, answer: *done}
      - send: {ElementStatus: {element_id: P1, lie: LEFT}}
        expect: {Alarm: {kind: POINT_TRAILED, subject_id: P1, standing: false}}
        state: {alarms: []}

  - title: A train that loses its integrity is stopped, and so is one near it
    requirement: SL-19
    scenario: {settings: {safety_logic: {integrity_loss_reaction: protect, protection_distance_m: 500}}}
    steps:
      - *grant
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: west 550-650}, {train_id: C, extent: east 500-600}]}}
      - {call: {SetPermission: {permission: {train_id: B, extent: west 550-660, risk_buffer: west 660-685}}}, answer: *granted}
      - {call: {SetPermission: {permission: {train_id: C, extent: east 500-700, risk_buffer: east 700-725}}}, answer: *granted}
      - send: *lost
        expect:
          Authority: [{train_id: A, emergency: true}, {train_id: B, emergency: true}]
          Alarm: [&stopped {kind: STOPPED_FOR_INTEGRITY, subject_id: A, standing: true}, {<<: *stopped, subject_id: B}]
        state: {stopped_train_ids: {none: C}}
      - call: {SetEmergencyStop: {train_id: B}}
        confirmed: true
        answer: *done
        expect: {Alarm: {kind: STOPPED_FOR_INTEGRITY, subject_id: B, standing: false}}
        state: {alarms: [*stopped]}
