# The kit answers in the safety logic's place, and grants every request unless a case says otherwise.
# The points lie for the main line.
format: rca-cases/1
railway: loop
trains: [{start: W.in 2800-2900}]
anchors:
  located: &located {TrackStatusUpdate: {trains: [{extent: W.in 2800-2900}]}}
  before_p1: &before_p1 {TrackStatusUpdate: {trains: [{extent: west 870-970}]}}
  any_request: &any_request {SetPermissionRequest: {}}
  by_the_loop: &by_the_loop [{start: W.in 2800-2900, stops: [{station: Mid, platform_ids: [M2], dwell_s: 30}]}]
  p1_right: &p1_right
    SetDpsGroupRequest: {group_id: P1, dps: {some: [{dps_id: P1.right, driveability: FULL}, {dps_id: P1.left, driveability: NONE}]}}
  p1_left: &p1_left {group_id: P1, state: READY, dps: [{dps_id: P1.left, driveability: FULL}, {dps_id: P1.right, driveability: NONE}]}
  p1_failed: &p1_failed
    DpsGroupUpdate: {group_id: P1, state: DISTURBED, dps: [{dps_id: P1.left, driveability: NONE}, {dps_id: P1.right, driveability: NONE}]}
  train_b: &train_b {id: B, start: E.in 2880-2980, exit_node_id: W}
given:
  - every_tick: {TrackStatusUpdate: {}, safety_logic.LifeSign: {}}
    send:
      DpsGroupUpdate:
        - *p1_left
        - {group_id: P2, state: READY, dps: [{dps_id: P2.left, driveability: NONE}, {dps_id: P2.right, driveability: FULL}]}
    wait_s: 0.5

cases:
  - title: Nothing is asked for a train that has not been located
    requirement: PE-1
    steps:
      - {wait_s: 5, never: *any_request, state: {journeys: []}}

  - title: A new configuration forgets trains and permissions
    requirement: PE-1
    steps:
      - {send: *located, wait_s: 2}
      - {configure: true, wait_s: 3, never: *any_request, state: {journeys: []}}

  - title: A path leads from the start to the end of the outbound edge
    requirement: PE-2
    steps:
      - send: *located
        wait_s: 1
        expect:
          JourneyProfile:
            train_id: A
            path: {one_of: ["W.in 2800-3000, west, main, east, E.out", "W.in 2800-3000, west, loop, east, E.out"]}
            exit_m: 2800
        state: {journeys: [{train_id: A}]}

  - title: A train that stops is sent to its platform, and stands within it
    requirement: PE-2
    trains: *by_the_loop
    steps:
      - send: *located
        wait_s: 1
        expect: {JourneyProfile: {train_id: A, path: {covers: loop}, stops: [{stop_index: 0, at_m: {at_least: 1500, at_most: 1600}}]}}

  - title: A point is asked for, and is used only once it is set
    requirement: PE-3
    trains: *by_the_loop
    steps:
      - send: *before_p1
        wait_s: 5
        expect: *p1_right
        never: {Permission: {not: {extent: {within: "W.in, west"}, risk_buffer: {within: west}}}}
      - send: {DpsGroupUpdate: {group_id: P1, state: READY, dps: [{dps_id: P1.left, driveability: NONE}, {dps_id: P1.right, driveability: FULL}]}}
        within_s: 5
        expect: {Permission: {train_id: A, extent: {ends_on: loop}}}

  - title: A point is not asked for under another train
    requirement: PE-3
    trains: *by_the_loop
    steps:
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: main 10-110}, {extent: west 870-970}]}}
        wait_s: 5
        never: {SetDpsGroupRequest: {group_id: P1}}
      - {send: {TrackStatusUpdate: {removed_train_ids: [B]}}, within_s: 5, expect: *p1_right}

  - title: The first permission begins at the train, and has a risk buffer
    requirement: PE-4
    steps:
      - send: *located
        within_s: 5
        expect:
          SetPermissionRequest:
            request_id: {not: ""}
            change: CREATE
            permission:
              train_id: A
              extent: {covers: W.in 2800-2950}
              risk_buffer: {not: ""}
              speeds: {some: {}, every: {speed_kmh: {at_least: 1, at_most: 100.001}}}
              modes: {some: {}, every: {mode: FULL_SUPERVISION}}

  - title: It is extended as the train runs on
    requirement: PE-4
    steps:
      - {send: *located, within_s: 5, expect: *any_request}
      - send:
          TrackStatusUpdate: {trains: [{extent: W.in 2850-2950, speed_kmh: 100, authority_number: 1}]}
        within_s: 5
        expect: {SetPermissionRequest: {change: EXTEND, permission: {train_id: A, extent: {covers: "W.in 2850-3000, west 0-300"}}}}
        never: {SetPermissionRequest: {change: CREATE}}

  - title: It keeps to a usage restriction, and off closed track
    requirement: PE-4
    steps:
      - send:
          RestrictionUpdate:
            - restriction: {id: slow, area: "W.in, west 0-100", speed_kmh: 40}
            - restriction: {id: works, area: west 100-200, speed_kmh: 0}
          TrackStatusUpdate: {trains: [{extent: W.in 2800-2900, speed_kmh: 40}]}
        wait_s: 5
        expect: *any_request
        never:
          SpeedStep: {speed_kmh: {at_least: 40.001}}
          Permission: {not: {extent: &short {clear_of: west 100-200}, risk_buffer: *short}}

  - title: A permission ends short of a train ahead, and is extended when that has gone
    requirement: PE-5
    steps:
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: west 100-200}, {extent: W.in 2800-2900, speed_kmh: 100}]}}
        wait_s: 5
        expect: {<<: *any_request, TrainWaiting: {train_id: A, reason: {not: ""}}}
        never: {Permission: {not: {extent: *short, risk_buffer: *short}}}
      - send: {TrackStatusUpdate: {removed_train_ids: [B]}}
        within_s: 5
        expect: {Permission: {train_id: A, extent: {covers: west 100-200}}}

  - title: Unknown track is entered only on sight, after sweep_after_ms
    requirement: PE-5
    scenario: {settings: {plan_execution: {sweep_after_s: 10}}}
    steps:
      - send:
          TrackStatusUpdate:
            unknown_areas: [{id: U, area: west 0-50, sweepable: true}]
            trains: [{extent: W.in 2870-2970}]
        wait_s: 9
        never: {Permission: {extent: {not: {clear_of: west 0-50}}}}
      - within_s: 10
        expect: {Permission: {train_id: A, extent: {not: {clear_of: west 0-50}}, modes: {some: {mode: ON_SIGHT}}}}

  - title: No permission is asked over sections that have not been reported free
    requirement: PE-5
    scenario: {settings: {mode: hl3}}
    steps:
      - send:
          TrackStatusUpdate:
            - sections: [{section_id: W.in, state: FREE}]
            - sections: [{section_id: W.in, state: OCCUPIED, train_ids: [A]}]
              trains: [{extent: W.in 2800-2900, speed_kmh: 60}]
        wait_s: 5
        never: {Permission: {extent: {not: {clear_of: west}}}}
      - send: {TrackStatusUpdate: {sections: [{section_id: T-west.1, state: FREE}]}}
        within_s: 5
        expect: {Permission: {train_id: A, extent: {ends_on: west 1-174}}}

  - title: A refused permission is asked for again
    requirement: PE-6
    steps:
      - {refuse: [SetPermission], send: *located, within_s: 5, expect: *any_request}
      - {refuse: [], within_s: 10, expect: {SetPermissionRequest: {change: CREATE}}}

  - title: A refused point is asked for again
    requirement: PE-6
    trains: *by_the_loop
    steps:
      - {refuse: [SetDpsGroup], send: *before_p1, within_s: 5, expect: *p1_right}
      - {refuse: [], within_s: 10, expect: *p1_right}

  - title: A move that fails is tried again, and then the train is sent the other way
    requirement: PE-6
    scenario: {settings: {plan_execution: {point_retries: 1}}}
    trains: [{start: W.in 2800-2900, route_edge_ids: [west, loop, east]}]
    steps:
      - {send: *before_p1, within_s: 5, expect: *p1_right}
      - {send: *p1_failed, within_s: 10, expect: *p1_right}
      - send: *p1_failed
        within_s: 10
        expect: {JourneyProfile: {train_id: A, path: {covers: main}}}
        never: *p1_right

  - title: A train is called when its platform is clear
    requirement: PE-7
    trains: [{start: main 250-350, appear_s: 2}]
    steps:
      - send: {TrackStatusUpdate: {unknown_areas: [{id: U, area: main 300-320}]}}
        wait_s: 6
        never: {TrainCalled: {}}
      - {send: {TrackStatusUpdate: {unknown_areas: [{id: U}]}}, within_s: 5, expect: {TrainCalled: {train_id: A}}}

  - title: An added train is announced, and then run
    requirement: PE-8
    steps:
      - {call: {AddTrain: {train: *train_b}}, answer: {refusal: ""}, expect: {TrainAdded: {train: {id: B, exit_node_id: W}}}}
      - send: {TrackStatusUpdate: {trains: [{train_id: B, extent: E.in 2880-2980}]}}
        within_s: 5
        expect: {JourneyProfile: {train_id: B}, Permission: {train_id: B}}

  - title: A train with another's id, no place to start or no way to go is refused
    requirement: PE-8
    steps:
      - &refused {call: {AddTrain: {train: {<<: *train_b, id: A}}}, answer: {refusal: {not: ""}}, never: {TrainAdded: {}}}
      - {<<: *refused, call: {AddTrain: {train: {<<: *train_b, start: nowhere 0-100}}}}
      - {<<: *refused, call: {AddTrain: {train: {<<: *train_b, exit_node_id: X}}}}
      - {<<: *refused, call: {AddTrain: {train: {<<: *train_b, stops: [{platform_ids: [X]}]}}}}
      - {<<: *refused, call: {AddTrain: {train: {<<: *train_b, type: {deceleration_mps2: 0}}}}}

  - title: A repeated AddTrain gets its first answer
    requirement: PE-10
    steps:
      - &once {call: {AddTrain: {request_id: once, train: *train_b}}, answer: {refusal: ""}}
      - {<<: *once, never: {TrainAdded: {}}}

  - title: A repeated location and a late refusal do not make it create a second permission
    requirement: PE-10
    steps:
      - {send: *located, within_s: 5, expect: *any_request}
      - send: {<<: *located, SetPermissionResponse: {request_id: long ago, train_id: A, reject_code: PATH_OCCUPIED}}
        wait_s: 3
        never: {SetPermissionRequest: {change: CREATE}}

  - title: Malformed bytes and nonsense are set aside
    requirement: PE-10
    steps:
      - garble: [TrackStatusUpdate, PermissionUpdate, Tick, Configuration, AddTrainRequest, onboard.event_of_a_later_release]
        send:
          TrackStatusUpdate: {trains: [{train_id: X, extent: nowhere 0-100}], removed_train_ids: [Y]}
          DpsGroupUpdate: {group_id: X, state: READY}
          JourneyProgress: {train_id: X, stop_index: 7, milestone: READY}
        wait_s: 1
        never: *any_request
      - {send: *located, within_s: 5, expect: *any_request}

  - title: Unknown fields are ignored
    requirement: PE-10
    unknown_fields: true
    steps:
      - {send: *located, within_s: 5, expect: {JourneyProfile: {train_id: A}, Permission: {train_id: A}}}
