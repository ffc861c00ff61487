# Train A is to pass the junction J. Each refusal stands beside a request that differs in one thing, and is granted.
format: rca-cases/1
railway: yard
anchors:
  granted: &granted {reject_code: UNSPECIFIED}
  past: &past {extent: "west 100-1000, east 0-100", risk_buffer: east 100-125}
  by_derailer: &by_derailer
    SetPermission:
      permission:
        <<: *past
        risk_paths: [{allocation_section_id: J.right, area: "link 35-300, lead 0-198", ends: [{protection: DPS, id: D}]}]
  whole_yard: &whole_yard
    SetPermission:
      permission: {<<: *past, risk_paths: [{allocation_section_id: J.right, area: "link 35-300, lead, y1, y2"}]}
  by_zone: &by_zone
    SetPermission:
      permission:
        <<: *past
        risk_paths: [{allocation_section_id: J.right, area: "link 35-300, lead 0-100", ends: [{protection: PROHIBITION_ZONE, id: Z}]}]
  derailer_off: &derailer_off {ElementStatus: {element_id: D, lie: REMOVED}}
  nothing: &nothing {Authority: {train_id: A}}
given:
  - every_tick: {object_controller.LifeSign: {}, TrackStatusUpdate: {}}
    wait_s: 0.5
  - send:
      ElementStatus: [{element_id: J, lie: LEFT}, {element_id: K, lie: LEFT}, {element_id: Y, lie: LEFT}, {element_id: D, lie: APPLIED}]
      TrackStatusUpdate: {trains: [{extent: west 100-200}]}

cases:
  - title: DPS_SECURING_RISKPATH, for a derailer that protects a flank
    requirement: SL-5
    steps:
      - {call: *by_derailer, answer: *granted}
      - call: &remove {SetDpsGroup: {group_id: D, dps: [{dps_id: D, driveability: FULL}]}}
        answer: {reject_code: DPS_SECURING_RISKPATH}
        never: {MoveElement: {}}
      - {send: {TrackStatusUpdate: {removed_train_ids: [A]}}, call: *remove, answer: *granted}

  - title: SAFETY_RESPONSIBILITY_PROFILE_INVALID, for full supervision into an uncontrolled area
    requirement: SL-7
    reading: RCA.Doc.62 names the code, and does not say which modes are allowed where.
    steps:
      - send: {<<: *derailer_off, TrackStatusUpdate: {trains: [{train_id: B, extent: lead 50-150}]}}
      - call: {SetPermission: {permission: &into_yard {train_id: B, extent: lead 50-250, risk_buffer: lead 250-275}}}
        answer: {reject_code: SAFETY_RESPONSIBILITY_PROFILE_INVALID}
      - call: {SetPermission: {permission: {<<: *into_yard, modes: [{end_m: 160, mode: FULL_SUPERVISION}, {mode: ON_SIGHT}]}}}
        answer: *granted

  - title: RISK_PATH_MISSING
    requirement: SL-9
    steps:
      - {call: {SetPermission: {permission: *past}}, answer: {reject_code: RISK_PATH_MISSING}, never: *nothing}
      - {call: *by_derailer, answer: *granted}

  - title: A risk path that leaves out a branch is refused
    requirement: SL-9
    steps:
      - send: *derailer_off
        call: {SetPermission: {permission: {<<: *past, risk_paths: [{allocation_section_id: J.right, area: "link 35-300, lead, y1"}]}}}
        answer: {reject_code: {one_of: [RISK_PATH_MISSING, UNPROTECTED_RISKPATH]}}
      - {call: *whole_yard, answer: *granted}

  - title: RISK_PATH_OCCUPIED, by a wagon in the yard
    requirement: SL-9
    steps:
      - send: {<<: *derailer_off, TrackStatusUpdate: {unknown_areas: [{id: U, area: y2 100-120}]}}
      - {call: *whole_yard, answer: {reject_code: RISK_PATH_OCCUPIED}, never: *nothing}
      - send: {TrackStatusUpdate: {unknown_areas: [{id: U, area: trap 50-70}]}}
      - {call: *whole_yard, answer: *granted}

  - title: RISK_PATH_CONFLICT, with a shunting permission in the yard
    requirement: SL-9
    steps:
      - send: {<<: *derailer_off, TrackStatusUpdate: {trains: [{train_id: B, extent: y1 190-150, length_m: 40}]}}
        call: {SetPermission: {permission: {train_id: B, extent: y1 190-90, risk_buffer: y1 90-65, modes: [{mode: ON_SIGHT}]}}}
        answer: *granted
      - {call: *whole_yard, answer: {reject_code: RISK_PATH_CONFLICT}, never: *nothing}
      - {send: {TrackStatusUpdate: {removed_train_ids: [B]}}, call: *whole_yard, answer: *granted}

  - title: UNPROTECTED_RISKPATH, for a derailer that is off the rail
    requirement: SL-9
    steps:
      - {send: *derailer_off, call: *by_derailer, answer: {reject_code: UNPROTECTED_RISKPATH}, never: *nothing}
      - {send: {ElementStatus: {element_id: D, lie: APPLIED}}, call: *by_derailer, answer: *granted}

  - title: MOB_NOT_INTEGER, for a risk path that ends at the rear of such a train
    requirement: SL-9
    steps:
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: link 100-200, integer: false}]}}
      - call: &by_train
          SetPermission:
            permission:
              <<: *past
              risk_paths: [{allocation_section_id: J.right, area: link 35-100, ends: [{protection: RESOLVED_OBJECT, id: B}]}]
        answer: {reject_code: MOB_NOT_INTEGER}
        never: *nothing
      - {send: {TrackStatusUpdate: {trains: [{train_id: B, extent: link 100-200}]}}, call: *by_train, answer: *granted}

  - title: PROHIBITION_ZONE_NOT_ACTIVATED
    requirement: SL-9
    steps:
      - {call: *by_zone, answer: {reject_code: PROHIBITION_ZONE_NOT_ACTIVATED}, never: *nothing}
      - &activate
        call: {SetProhibitionZone: {zone_id: Z, active: true}}
        confirmed: true
        answer: {result: {outcome: DONE}}
        expect: {ProhibitionZoneUpdate: {zone_id: Z, active: true}}
      - {call: *by_zone, answer: *granted}

  - title: SEARCH_LIMIT_REACHED
    requirement: SL-9
    scenario: {settings: {safety_logic: {search_limit: 1}}}
    steps:
      - {send: *derailer_off, call: *whole_yard, answer: {reject_code: SEARCH_LIMIT_REACHED}, never: *nothing}
      - {send: {ElementStatus: {element_id: D, lie: APPLIED}}, call: *by_derailer, answer: *granted}

  - title: An authority ends short of the junction when its flank protection fails
    requirement: SL-11
    reading: RCA.Doc.62 does not say what follows when a protecting element fails after the grant.
    steps:
      - {call: *by_derailer, answer: *granted}
      - send: {ElementStatus: {element_id: D, lie: UNSPECIFIED}}
        expect: {Authority: {train_id: A, extent: {within: west 100-965}, emergency: true}}

  - title: A prohibition zone that protects a flank cannot be deactivated
    requirement: SL-13
    steps:
      - *activate
      - {call: *by_zone, answer: *granted}
      - call: {SetProhibitionZone: {zone_id: Z, active: false}}
        answer: {result: {outcome: REFUSED}}
        state: {active_zone_ids: [Z]}

  - title: Commands about a zone, point, restriction or train that is not there are refused
    requirement: SL-13
    steps:
      - {call: {SetProhibitionZone: {zone_id: X, active: true}}, answer: &refused {result: {outcome: REFUSED}}}
      - {call: {ResetDpsGroup: {group_id: X}}, answer: *refused}
      - {call: {SetRestriction: {restriction: {id: X, area: nowhere 0-100}}}, answer: *refused}
      - {call: {SetEmergencyStop: {train_id: X, stopped: true}}, answer: *refused}
