# The kit grants every request. The points lie for the main line.
format: rca-cases/1
railway: loop
trains: [{start: W.in 2800-2900}]
anchors:
  located: &located {TrackStatusUpdate: {trains: [{extent: west 100-200}]}}
  any_request: &any_request {SetPermissionRequest: {}}
  rescue: &rescue {RescueTrain: {train_id: A}}
  failed: &failed {DriverCall: {train_id: A, topic: FAILED, track: west 100-200}}
  refused: &refused {answer: {result: {outcome: REFUSED}}, never: {TrainAdded: {}}}
  to_mid: &to_mid {start: W.in 2800-2900, exit_node_id: "", stays: true, stops: [{station: Mid, platform_ids: [M1]}]}
  at_mid: &at_mid {send: {TrackStatusUpdate: {trains: [{extent: main 300-400}]}}, wait_s: 2, never: {TrainCalled: {}}}
  ended: &ended
    JourneyProgress: [{train_id: A, milestone: ARRIVED}, {train_id: A, milestone: FINISHED}]
    TrackStatusUpdate: {removed_train_ids: [A]}
  stretch: &stretch {id: Cutting, track: {edge: west, from_m: 300, to_m: 500}}
  behind_b: &behind_b {TrackStatusUpdate: {trains: [{train_id: B, extent: west 560-660}, {extent: west 100-200, speed_kmh: 70}]}}
  waits_outside: &waits_outside
    wait_s: 5
    expect: *any_request
    never: {Permission: {train_id: A, extent: {ends_on: west 301-600}}}
  runs_through: &runs_through
    send: {TrackStatusUpdate: {removed_train_ids: [B]}}
    within_s: 5
    expect: {Permission: {train_id: A, extent: {covers: west 300-600}}}
given:
  - every_tick: {TrackStatusUpdate: {}, safety_logic.LifeSign: {}}
    send:
      DpsGroupUpdate:
        - {group_id: P1, state: READY, dps: [{dps_id: P1.left, driveability: FULL}, {dps_id: P1.right, driveability: NONE}]}
        - {group_id: P2, state: READY, dps: [{dps_id: P2.left, driveability: NONE}, {dps_id: P2.right, driveability: FULL}]}
    wait_s: 0.5

cases:
  - title: Nothing is asked between a restart and the initialisation
    requirement: PE-1
    steps:
      - every_tick: {TrackStatusUpdate: {awaits_initialisation: true}}
        send: {TrackStatusUpdate: {awaits_initialisation: true, trains: [{extent: west 100-200}]}}
        wait_s: 3
        never: *any_request
      - {every_tick: {TrackStatusUpdate: {}}, within_s: 5, expect: *any_request}

  - title: A train asks to run on sight into unknown track, and does so with the leave
    requirement: PE-11
    scenario: {settings: {plan_execution: {sweep_after_s: 2}, safety_logic: {on_sight_extension: dispatcher}}}
    steps:
      - send: {TrackStatusUpdate: {unknown_areas: [{id: U, area: west 230-280, sweepable: true}], trains: [{extent: west 100-200}]}}
        wait_s: 8
        expect: {Alarm: &asks {kind: ON_SIGHT_REQUEST, subject_id: A, standing: true, track: {covers: west 230-280}}}
        never: {Permission: {extent: {not: {clear_of: west 230-280}}}}
        state: {alarms: [*asks]}
      - send: {LeaveUpdate: {train_id: A, on_sight: west 230-280}}
        within_s: 5
        expect:
          Permission: {train_id: A, extent: {not: {clear_of: west 230-280}}, modes: {some: {mode: ON_SIGHT}}}
          Alarm: {kind: ON_SIGHT_REQUEST, subject_id: A, standing: false}

  - title: A train that is not integer asks to go on, and does so with the leave
    requirement: PE-11
    scenario: {settings: {safety_logic: {without_integrity: dispatcher}}}
    steps:
      - send: {TrackStatusUpdate: {trains: [{extent: west 100-200, integer: false}]}}
        wait_s: 5
        expect: {Alarm: {kind: INTEGRITY_REQUEST, subject_id: A, standing: true}}
        never: *any_request
      - send: {LeaveUpdate: {train_id: A, without_integrity: true}}
        within_s: 5
        expect: {<<: *any_request, Alarm: {kind: INTEGRITY_REQUEST, subject_id: A, standing: false}}

  - title: A shunting move asks for its area, then for its authority, and says when it is over
    requirement: PE-11
    scenario: {layout: {shunting_areas: [{id: Sidings, track: {edge: main, from_m: 50, to_m: 550}}]}}
    trains:
      - *to_mid
      - {<<: *to_mid, id: S, start: main 300-400, formation: {from_ids: [A]}, shunting_area_id: Sidings, stops: [{fronts: [main 500 up]}]}
    steps:
      - *at_mid
      - send: *ended
        wait_s: 5
        expect: {Alarm: {kind: SHUNTING_REQUEST, subject_id: Sidings, standing: true}}
        never: {SetShuntingMoveRequest: {}, Permission: {train_id: S}}
      - send: {ShuntingAreaUpdate: {shunting_area_id: Sidings, active: true}}
        within_s: 5
        expect:
          Alarm: {kind: SHUNTING_REQUEST, subject_id: Sidings, standing: false}
          SetShuntingMoveRequest: {train_id: S, shunting_area_id: Sidings, extent: {covers: main 300-500, within: main 50-550}}
      - send: {JourneyProgress: [{train_id: S, milestone: ARRIVED}, {train_id: S, milestone: FINISHED}]}
        within_s: 5
        expect: {Alarm: {kind: SHUNTING_OVER, subject_id: Sidings, standing: true}}

  - title: A point that is needed under unknown track is an alarm
    requirement: PE-11
    scenario: {settings: {tick_s: 1}}
    trains: [{start: W.in 2800-2900, stops: [{station: Mid, platform_ids: [M2]}]}]
    steps:
      - send: {TrackStatusUpdate: {unknown_areas: [{id: U, area: main 0-15, sweepable: true}], trains: [{extent: west 870-970}]}}
        within_s: 120
        expect: {Alarm: {kind: POINT_BLOCKED, subject_id: P1, standing: true, track: {covers: main 0-15}}}

  - title: A silent train gets track with a staff-responsible leave
    requirement: PE-12
    steps:
      - {send: {TrackStatusUpdate: {trains: [{extent: west 100-200, connected: false}]}}, wait_s: 3, never: *any_request}
      - send: {LeaveUpdate: {train_id: A, staff_responsible_m: 40}}
        within_s: 5
        expect: {Permission: {train_id: A, extent: {ends_on: west 201-240}}}
        never: {ModeStep: {mode: FULL_SUPERVISION}}

  - title: A train waits before an exclusion area until it can clear it
    requirement: PE-13
    scenario: {layout: {exclusion_areas: [*stretch]}}
    steps:
      - {send: *behind_b, <<: *waits_outside}
      - *runs_through

  - title: So it does before a radio hole that is active
    requirement: PE-13
    scenario: {layout: {radio_holes: [*stretch]}}
    steps:
      - {send: {RadioHoleUpdate: {hole_id: Cutting, active: true}}}
      - {send: *behind_b, <<: *waits_outside}
      - *runs_through

  - title: A train that turns back is called where the other stopped
    requirement: PE-14
    trains: [*to_mid, {id: B, start: loop 400-300, exit_node_id: W, formation: {from_ids: [A], turns: true}}]
    steps:
      - *at_mid
      - {send: *ended, within_s: 5, expect: {TrainCalled: {train_id: B, start: {within: main 200-400, ends_on: main 200-300}}}}

  - title: A locomotive is sent to a failed train
    requirement: PE-15
    steps:
      - {send: *located, wait_s: 1}
      - {send: *failed, call: *rescue, answer: {result: {outcome: NEEDS_CONFIRMATION}}, never: {TrainAdded: {}}}
      - call: *rescue
        confirmed: true
        answer: {result: {outcome: DONE}}
        expect:
          TrainAdded:
            - train: {stops: {some: {couples_to_id: A}}}
            - train: {formation: {from_ids: [A, {not: A}], rescue: true}, exit_node_id: E}
      - {call: *rescue, <<: *refused}

  - title: None is sent to a train that has not failed, or is repaired
    requirement: PE-15
    steps:
      - {send: *located, wait_s: 1}
      - {call: *rescue, <<: *refused}
      - send: *failed
      - {send: {DriverCall: {train_id: A, topic: REPAIRED, track: west 100-200}}, call: *rescue, <<: *refused}
