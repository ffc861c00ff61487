format: rca-cases/1
railway: loop
scenario:
  layout:
    radio_holes:
      - {id: Cutting, track: {edge: west, from_m: 300, to_m: 500}}
      - {id: Tunnel, track: {edge: east, from_m: 300, to_m: 500}, permanent: true}
trains: [{start: west 300-400}]
anchors:
  accepted: &accepted {refusal: ""}
  refused: &refused {refusal: {not: ""}}
  go: &go {DriveOrders: {orders: [{train_id: A, traction: 1}]}}
  arrives: &arrives {start: west 300-400, exit_node_id: "", stays: true}
  finished: &finished {JourneyProgress: {train_id: A, milestone: FINISHED}}
given:
  - {send: {TrainCalled: {train_id: A}}, wait_s: 1}

cases:
  - title: The radio repeats each message
    requirement: SIM-7
    steps:
      - call: {InjectFault: {kind: RADIO_ECHO, target_id: A, value: 4}}
        wait_s: 0.5
        answer: *accepted
        expect: {RadioCoverage: {train_id: A, connected: true, echo_s: 4}}

  - title: A temporary radio hole has coverage until that fails, and a permanent one has none
    requirement: SIM-7
    trains: [{start: west 300-400}, {id: B, start: east 300-400}]
    steps:
      - send: {TrainCalled: {train_id: B}}
        wait_s: 1
        expect: {RadioCoverage: {train_id: B, connected: false}}
        never: {RadioCoverage: {train_id: A}}
      - call: {InjectFault: {kind: COVERAGE_LOST, target_id: Cutting, duration_s: 2}}
        wait_s: 1
        answer: *accepted
        latest: {RadioCoverage: {train_id: A, connected: false}}
      - {wait_s: 1.5, latest: {RadioCoverage: [{train_id: A, connected: true}, {train_id: B, connected: false}]}}

  - title: A train starts with no stored position
    requirement: SIM-7
    given: []
    steps:
      - {call: {InjectFault: {kind: POSITION_UNKNOWN, target_id: A}}, answer: *accepted}
      - send: {TrainCalled: {train_id: A}}
        wait_s: 1
        expect: {SensorReading: {train_id: A}}
        never: {SensorReading: {stored_front: {not: ""}}}

  - title: A train has no traction for a time
    requirement: SIM-7
    steps:
      - call: {InjectFault: {kind: TRAIN_FAILURE, target_id: A, duration_s: 3}}
        answer: *accepted
      - send: *go
        wait_s: 2.5
        never: {Vehicle: {speed_mps: {not: 0}}}
        latest: {TrainCondition: {train_id: A, failed: true, parted: false}}
      - {wait_s: 3, latest: {TrainCondition: {train_id: A, failed: false}, Vehicle: {id: A, speed_mps: {at_least: 1}}}}

  - title: A ghost train is counted into a free section, and creeps along it
    requirement: SIM-7
    steps:
      - call: {InjectFault: {kind: GHOST_TRAIN, target_id: T-main, value: 5}}
        within_s: 20
        answer: *accepted
        expect:
          AxleCounts: {ttd_id: T-main, axles_in: {at_least: 1}}
          Vehicle: {id: {not: A}, extent: {within: main}, speed_kmh: {at_least: 4, at_most: 6}}
        never: {TrainAppeared: {}}

  - title: A shadow train follows another over the border
    requirement: SIM-7
    trains: [{start: W.in 2890-2990, start_speed_kmh: 54}]
    given: []
    steps:
      - {call: {InjectFault: {kind: SHADOW_TRAIN, target_id: A, value: 2}}, answer: *accepted}
      - send: *go
        within_s: 20
        expect: {Vehicle: {id: {not: A}, extent: {ends_on: west 1-1000}}}
        never: {TrainAppeared: {train_id: {not: A}}, SensorReading: {train_id: {not: A}}}

  - title: The part that a broken train has left behind rolls back
    requirement: SIM-7
    steps:
      - {call: &roll {InjectFault: {kind: ROLL_BACK, target_id: A, value: 4}}, answer: *refused}
      - call: {InjectFault: {kind: TRAIN_BREAK, target_id: A, value: 40}}
        wait_s: 0.5
        answer: *accepted
        expect: {TrainCondition: {train_id: A, parted: true}}
      - call: *roll
        wait_s: 8
        answer: *accepted
        state: {truth: {vehicles: {some: [{id: A, extent: west 340-400}, {extent: {ends_on: west 335.5-337}, speed_mps: 0}]}}}

  - title: A service's outage is accepted and left to the host
    requirement: SIM-7
    steps:
      - {call: {InjectFault: {kind: SERVICE_STALL, target_id: track-status, duration_s: 2}}, answer: *accepted}
      - call: {InjectFault: {kind: SERVICE_RESTART, target_id: safety-logic, duration_s: 2}}
        wait_s: 1
        answer: *accepted
        every_s: 0.5
        expect: {Vehicle: {id: A, extent: west 300-400}}

  - title: Plan execution is told to be reckless for a time
    requirement: SIM-7
    steps:
      - {call: {InjectFault: {kind: RECKLESS_PLAN, target_id: A}}, answer: *refused, never: {PlanFault: {}}}
      - call: {InjectFault: {kind: RECKLESS_PLAN, target_id: plan-execution, duration_s: 2}}
        wait_s: 1.5
        answer: *accepted
        expect: {PlanFault: {reckless: true}}
        never: {PlanFault: {reckless: false}}
      - {wait_s: 1, expect: {PlanFault: {reckless: false}}}

  - title: A fault of a radio hole, a section or a service that is not there is refused
    requirement: SIM-8
    steps:
      - {call: {InjectFault: {kind: COVERAGE_LOST, target_id: A}}, answer: *refused}
      - {call: {InjectFault: {kind: GHOST_TRAIN, target_id: X}}, answer: *refused}
      - {call: {InjectFault: {kind: SERVICE_STALL, target_id: A}}, answer: *refused}

  - title: A train that has started can no longer start with a fault
    requirement: SIM-8
    steps:
      - {call: {InjectFault: {kind: POSITION_UNKNOWN, target_id: A}}, answer: *refused}
      - {call: {InjectFault: {kind: SHADOW_TRAIN, target_id: A}}, answer: *refused}

  - title: A train turns back
    requirement: SIM-10
    trains: [*arrives, {id: B, start: west 400-300, exit_node_id: W, formation: {from_ids: [A], turns: true}}]
    steps:
      - {send: {TrainCalled: {train_id: B}}, wait_s: 1, never: {TrainRemoved: {}, TrainAppeared: {}}}
      - send: *finished
        wait_s: 1
        expect: {TrainRemoved: {train_id: A, reformed: true}, TrainAppeared: {train_id: B}}
        never: {AxleCounts: {ttd_id: {not: T-west}}}
        state: {truth: {vehicles: [{id: B, extent: west 400-300}]}}

  - title: A train splits, and the part that has not been called stays on the track
    requirement: SIM-10
    trains:
      - *arrives
      - {id: B, type: {length_m: 60}, start: west 340-400, formation: {from_ids: [A], offset_m: 40}}
      - {id: C, type: {length_m: 40}, start: west 300-340, formation: {from_ids: [A]}}
    steps:
      - send: {<<: *finished, TrainCalled: {train_id: B}}
        wait_s: 1
        expect: {TrainAppeared: {train_id: B}, Vehicle: [{id: B, extent: west 340-400}, {extent: west 300-340}]}
        never: {TrainAppeared: {train_id: C}}

  - title: Two trains join
    requirement: SIM-10
    trains:
      - *arrives
      - {<<: *arrives, id: B, start: west 199-299}
      - {id: C, type: {length_m: 200}, start: west 200-400, formation: {from_ids: [A, B]}}
    given: [{send: {TrainCalled: [{train_id: A}, {train_id: B}]}, wait_s: 1}]
    steps:
      - send:
          JourneyProgress: [{train_id: A, milestone: FINISHED}, {train_id: B, milestone: FINISHED}]
          TrainCalled: {train_id: C}
        wait_s: 1
        expect: {TrainRemoved: [{train_id: A, reformed: true}, {train_id: B, reformed: true}]}
        state: {truth: {vehicles: [{id: C, extent: {covers: west 200-399, within: west 199-400}}]}}

  - title: An inspection finds a vehicle, and clear track
    requirement: SIM-11
    scenario: {settings: {tick_s: 1}}
    steps:
      - {call: {InspectTrack: {track: nowhere 0-100}}, answer: {result: {outcome: REFUSED}}}
      - {call: {InspectTrack: {request_id: near, track: west 390-450}}, answer: &done {result: {outcome: DONE}}}
      - {call: {InspectTrack: {request_id: far, track: main}}, wait_s: 59, answer: *done, never: {InspectionReport: {}}}
      - wait_s: 2
        expect:
          InspectionReport:
            - {inspection_id: near, track: west 390-450, clear: false}
            - {inspection_id: far, track: main, clear: true}

  - title: The onboard units fall silent, and come back
    requirement: SIM-12
    steps:
      - {every_tick: &alive {onboard.LifeSign: {}}, send: *go, wait_s: 2}
      - {every_tick: {}, wait_s: 3, never: {Vehicle: {acceleration_mps2: {at_most: 0}}}}
      - {wait_s: 8, latest: {Vehicle: {id: A, speed_mps: 0}}}
      - {every_tick: *alive, send: *go, within_s: 5, expect: {Vehicle: {id: A, speed_mps: {at_least: 0.5}}}}
