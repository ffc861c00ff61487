format: rca-cases/1
railway: loop
anchors:
  granted: &granted {reject_code: UNSPECIFIED}
  done: &done {result: {outcome: DONE}}
  plain: &plain {extent: west 100-500, risk_buffer: west 500-525}
  ask: &ask {SetPermission: {permission: *plain}}
  grant: &grant {call: *ask, answer: *granted}
  extend: &extend {SetPermission: {change: EXTEND, permission: {extent: west 100-700, risk_buffer: west 700-725}}}
  shorten: &shorten
    call: {SetPermission: {change: SHORTEN, permission: {extent: west 100-300, risk_buffer: west 300-325}}}
    answer: *granted
    expect: {ShorteningProposal: {authority: {train_id: A, number: 2, extent: west 100-300}}}
    state: &unchanged {permissions: [{permission: {extent: west 100-500}}]}
  slow: &slow {call: {SetRestriction: {restriction: {id: slow, area: west 300-400, speed_kmh: 40}}}, answer: *done}
given:
  - every_tick: {object_controller.LifeSign: {}, TrackStatusUpdate: {}}
    wait_s: 0.5
  - send:
      ElementStatus: [{element_id: P1, lie: LEFT}, {element_id: P2, lie: RIGHT}]
      TrackStatusUpdate: {trains: [{extent: west 100-200}]}

cases:
  - title: No permission is granted over sections that have not been reported
    requirement: SL-1
    scenario: {settings: {mode: hl3}}
    steps:
      - {call: *ask, answer: {reject_code: {not: UNSPECIFIED}}, never: {Authority: {}}}

  - title: A new configuration forgets trains, permissions and restrictions
    requirement: SL-1
    steps:
      - *grant
      - {call: {SetRestriction: {restriction: {id: works, area: east 300-400}}}, answer: *done}
      - {configure: true, state: {permissions: [], restrictions: [], groups: {every: {state: DISTURBED}}}}
      - {call: *ask, answer: {reject_code: {not: UNSPECIFIED}}}

  - title: A permission is created and extended
    requirement: SL-6
    steps:
      - call: *ask
        answer: {train_id: A, reject_code: UNSPECIFIED}
        expect: {PermissionUpdate: {permission: {train_id: A, <<: *plain}}, SetPermissionResponse: {}}
        in_order: true
        latest:
          Authority:
            train_id: A
            number: 1
            time_s: 0
            extent: west 100-500
            overlap: west 500-520
            speeds: [{end_m: 400, speed_kmh: 60}]
            modes: [{end_m: 400, mode: FULL_SUPERVISION}]
            emergency: false
            open_end: false
      - call: *extend
        answer: *granted
        expect: {Authority: {train_id: A, number: 2, extent: west 100-700}}
        state: {permissions: [{permission: {train_id: A, extent: west 100-700}}]}

  - title: An authority to the end of an outbound edge has an open end
    requirement: SL-6
    steps:
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: east 500-600}]}}
        call: {SetPermission: {permission: {train_id: B, extent: "east 500-1000, E.out"}}}
        answer: *granted
        expect: {Authority: {train_id: B, open_end: true}}

  - title: An authority is sent again while the train reports an older one
    requirement: SL-6
    steps:
      - *grant
      - every_tick: {object_controller.LifeSign: {}, TrackStatusUpdate: {trains: [{extent: west 100-200}]}}
        within_s: 10
        expect: {Authority: {train_id: A, extent: west 100-500}}

  - title: The permission's start follows the train's rear
    requirement: SL-10
    steps:
      - *grant
      - send: {TrackStatusUpdate: {trains: [{extent: west 250-350, authority_number: 1, speed_kmh: 40}]}}
        expect: {Release: {train_id: A, released_m: 150}}
        state: {permissions: [{permission: {extent: west 250-500}}]}

  - title: A shortening takes effect when the train agrees
    requirement: SL-10
    steps:
      - *grant
      - *shorten
      - send: {ShorteningAnswer: {train_id: A, authority_number: 2, accepted: true}}
        expect: {PermissionUpdate: {permission: {train_id: A, extent: west 100-300}}}

  - title: A shortening that the train declines releases nothing
    requirement: SL-10
    steps:
      - *grant
      - *shorten
      - {send: {ShorteningAnswer: {train_id: A, authority_number: 2, accepted: false}}, wait_s: 1, state: *unchanged}

  - title: A cancellation takes effect when the train agrees
    requirement: SL-10
    steps:
      - *grant
      - {call: {SetPermission: {change: CANCEL, permission: {}}}, answer: *granted, state: *unchanged}
      - send: {ShorteningAnswer: {train_id: A, authority_number: 2, accepted: true}}
        expect: {PermissionUpdate: {permission: {train_id: A, extent: ""}}}
        state: {permissions: []}

  - title: A silent train keeps its track
    requirement: SL-10
    steps:
      - *grant
      - send: {TrackStatusUpdate: {trains: [{extent: west 100-200, connected: false}]}}
        wait_s: 5
        state: *unchanged

  - title: Track under an authority becomes unknown
    requirement: SL-11
    steps:
      - *grant
      - send: {TrackStatusUpdate: {unknown_areas: [{id: U, area: west 400-450}]}}
        expect: {Authority: {train_id: A, number: {at_least: 2}, extent: {within: west 100-400}, overlap: {within: west 100-400}}}

  - title: A point under an authority loses its supervision
    requirement: SL-11
    steps:
      - call: {SetPermission: {permission: {extent: "west 100-1000, main 0-100", risk_buffer: main 100-125}}}
        answer: *granted
      - send: {ElementStatus: {element_id: P1, lie: UNSPECIFIED}}
        expect: {Authority: {train_id: A, number: {at_least: 2}, extent: {within: west}, emergency: true}}

  - title: No permission is granted while track status is silent
    requirement: SL-12
    steps:
      - {every_tick: {object_controller.LifeSign: {}}, wait_s: 2.5}
      - *grant
      - wait_s: 1
      - {call: *extend, answer: {reject_code: {not: UNSPECIFIED}}, never: {Authority: {extent: west 100-700}}}
      - {send: {TrackStatusUpdate: {}}, call: *extend, answer: *granted}

  - title: A restriction is set at once, and lifted only when that is confirmed
    requirement: SL-13
    steps:
      - {<<: *slow, expect: {RestrictionUpdate: {restriction: {id: slow, speed_kmh: 40}}}}
      - call: &lift {SetRestriction: {restriction: {id: slow}}}
        answer: {result: {outcome: NEEDS_CONFIRMATION}}
        state: {restrictions: [{id: slow}]}
      - call: *lift
        confirmed: true
        answer: *done
        expect: {RestrictionUpdate: {restriction: {id: slow, area: ""}}}
        state: {restrictions: []}

  - title: A confirmation of another command, or of none, does nothing
    requirement: SL-13
    steps:
      - *slow
      - call: {SetRestriction: {request_id: first, restriction: {id: slow, area: west 300-400, speed_kmh: 50}}}
        answer: {result: {outcome: NEEDS_CONFIRMATION}}
      - call: {SetRestriction: {order: {confirms_request_id: first}, restriction: {id: slow}}}
        answer: &not_done {result: {outcome: {one_of: [REFUSED, NEEDS_CONFIRMATION]}}}
      - call: {SetRestriction: {order: {confirms_request_id: never given}, restriction: {id: slow}}}
        answer: *not_done
        state: {restrictions: [{id: slow, speed_kmh: 40}]}

  - title: An emergency stop acts at once, and is revoked only when that is confirmed
    requirement: SL-13
    steps:
      - *grant
      - call: {SetEmergencyStop: {train_id: A, stopped: true}}
        answer: *done
        expect: {Authority: {train_id: A, extent: {within: west 100-200}, emergency: true}}
        state: {stopped_train_ids: [A]}
      - {call: *extend, answer: {reject_code: {not: UNSPECIFIED}}}
      - {call: {SetEmergencyStop: {train_id: A}}, confirmed: true, answer: *done, state: {stopped_train_ids: []}}

  - title: A repeated request gets its first answer, whether that was a refusal or a grant
    requirement: SL-14
    steps:
      - send: {TrackStatusUpdate: {unknown_areas: [{id: U, area: west 400-450}]}}
      - {call: &first {SetPermission: {request_id: first, permission: *plain}}, answer: {reject_code: PATH_OCCUPIED}}
      - send: {TrackStatusUpdate: {unknown_areas: [{id: U}]}}
      - {call: *first, answer: {reject_code: PATH_OCCUPIED}, never: {Authority: {}}}
      - {call: &second {SetPermission: {request_id: second, permission: *plain}}, answer: *granted}
      - {call: *second, answer: *granted, never: {Authority: {number: {at_least: 2}}}}

  - title: A late answer to a shortening that was overtaken releases nothing
    requirement: SL-14
    steps:
      - *grant
      - *shorten
      - {call: *extend, answer: *granted}
      - send: {ShorteningAnswer: {train_id: A, authority_number: 2, accepted: true}}
        state: {permissions: [{permission: {extent: west 100-700}}]}

  - title: Malformed bytes are set aside, and a malformed call is rejected
    requirement: SL-14
    steps:
      - garble: [TrackStatusUpdate, ElementStatus, Tick, Configuration, SetPermissionRequest, track_status.event_of_a_later_release]
        never: {Authority: {}, DpsState: {driveability: FULL}}
      - *grant

  - title: A request with no id, or with nonsense in it, is refused
    requirement: SL-14
    steps:
      - {call: {SetPermission: {request_id: none, permission: *plain}}, answer: {reject_code: SYNTAX}, may_reject: true}
      - {call: {SetPermission: {change: 99, permission: *plain}}, answer: {reject_code: SYNTAX}, may_reject: true}
      - call: {SetPermission: {permission: {extent: "west 100-5000, nowhere 0-10"}}}
        answer: {reject_code: {one_of: [SYNTAX, INVALID_TOPOLOGY]}}
      - send: {ElementStatus: {element_id: X, lie: 99}, ShorteningAnswer: {train_id: X, accepted: true}}
        state: {permissions: []}
      - *grant

  - title: Unknown fields are ignored
    requirement: SL-14
    unknown_fields: true
    steps:
      - {<<: *grant, expect: {Authority: {train_id: A, extent: west 100-500}}}
      - {call: *extend, answer: *granted}
