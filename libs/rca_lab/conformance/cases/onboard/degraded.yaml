# A stands with its front at west 200, and follows its orders.
format: rca-cases/1
railway: loop
scenario: {settings: {onboard: {contact_timeout_s: 6, authority_max_age_s: 4}}}
trains: [{}]
anchors:
  done: &done {result: {outcome: DONE}}
  traction: &traction {DriveOrder: {train_id: A, traction: {at_least: 0.01}}}
  no_radio: &no_radio {RadioCoverage: {train_id: A, connected: false}}
  on_sight: &on_sight {extent: west 100-280, overlap: west 280-283, speeds: [{speed_kmh: 25}], modes: [{mode: ON_SIGHT}]}
  here: &here {covers: west 100-200, within: west 50-250}
  check: &check {call: {InstructDriver: {train_id: A, instruction: CHECK_INTEGRITY}}, answer: *done}
  short: &short [{type: {length_m: 14, kind: NO_INTEGRITY}, start: west 186-200}]
  unplaced: &unplaced {Fixes: {fixes: [{train_id: A, movement: STANDSTILL}]}}
given:
  - every_tick: &alive {safety_logic.LifeSign: {}}
    send: {TrainAppeared: {train_id: A}}
    train: {path: "west 200-1000, main", obeys: true}
    wait_s: 1

cases:
  - title: A train that does not know where it is reports no front, and takes no authority by radio
    requirement: OB-2
    given: []
    steps:
      - every_tick: {<<: [*alive, *unplaced]}
        send: {TrainAppeared: {train_id: A}}
        wait_s: 2
        expect: {PositionReport: {train_id: A, mode: STAND_BY}, DriverCall: {train_id: A, topic: POSITION_UNKNOWN, track: *here}}
        never: {PositionReport: {front: {not: ""}}}
      - {send: {Authority: {extent: west 100-500, overlap: west 500-520}}, wait_s: 2, never: *traction}

  - title: The life signs stop in a radio hole, and are missed only beyond it
    requirement: OB-6
    steps:
      - send: {Authority: {extent: west 100-950, overlap: west 950-970, radio_holes: west 150-300}}
        every_tick: {}
        wait_s: 14
        never: {Intervention: {}}
      - {within_s: 20, expect: {Intervention: {train_id: A, cause: NO_CONTACT}}, truth: {extent: {ends_on: west 300-550}}}

  - title: An echo comes once more, that much later
    requirement: OB-8
    steps:
      - {send: {RadioCoverage: {train_id: A, connected: true, echo_s: 2}}, wait_s: 1, expect: {PositionReport: {time_s: 1}}}
      - {wait_s: 1, never: {PositionReport: {time_s: 1}}}
      - {wait_s: 1, expect: {PositionReport: {time_s: 1}}}

  - title: Life signs come every second, even with no radio
    requirement: OB-11
    steps:
      - {send: *no_radio, wait_s: 4, every_s: 1, expect: {onboard.LifeSign: {}}}

  - title: A train with no radio runs to the end of a staff-responsible move
    requirement: OB-12
    steps:
      - {every_tick: {}, send: *no_radio}
      - send: {Authority: {<<: *on_sight, staff_responsible: true}}
        wait_s: 10
        state: {trains: [{train_id: A, mode: STAFF_RESPONSIBLE}]}
        truth: {speed_kmh: {at_least: 5, at_most: 30}}
      - wait_s: 20
        never: {Intervention: {cause: NO_CONTACT}}
        truth: {extent: {ends_on: west 250-280}, speed_mps: 0}

  - title: A spoken authority that is too old is ignored
    requirement: OB-12
    steps:
      - wait_s: 5
      - {send: {Authority: {<<: *on_sight, time_s: 1, staff_responsible: true}}, wait_s: 2, never: *traction}

  - title: A shunting move takes only a shunting authority, and reports nothing
    requirement: OB-12
    trains: [{shunting_area_id: Sidings}]
    steps:
      - {send: {Authority: *on_sight}, wait_s: 2, never: {PositionReport: {}, <<: *traction}}
      - every_tick: {}
        send: {Authority: {<<: *on_sight, shunting: true}}
        wait_s: 8
        never: {PositionReport: {}, Intervention: {}}
        state: {trains: [{train_id: A, mode: SHUNTING}]}
        truth: {speed_kmh: {at_least: 5, at_most: 30}}

  - title: A train with a mission takes no shunting authority
    requirement: OB-12
    steps:
      - {send: {Authority: {<<: *on_sight, shunting: true}}, wait_s: 2, never: *traction}

  - title: A driver who is asked says where the train is
    requirement: OB-13
    steps:
      - send: *no_radio
        call: {InstructDriver: {train_id: A, instruction: REPORT_POSITION}}
        within_s: 30
        answer: *done
        expect: {DriverCall: {train_id: A, topic: POSITION, track: *here}}

  - title: An instruction for nobody, or to do nothing, is refused
    requirement: OB-13
    steps:
      - {call: {InstructDriver: {train_id: X, instruction: REPORT_POSITION}}, answer: &refused {result: {outcome: REFUSED}}}
      - {call: {InstructDriver: {train_id: A}}, answer: *refused, may_reject: true, never: {DriverCall: {}}}

  - title: A driver walks along a whole train, and confirms its integrity until it moves
    requirement: OB-13
    trains: *short
    steps:
      - <<: *check
        within_s: 120
        expect: {DriverCall: {train_id: A, topic: WHOLE}, PositionReport: {train_id: A, integrity: CONFIRMED_BY_DRIVER}}
      - send: {Authority: {extent: west 186-500, overlap: west 500-520}}
        wait_s: 4
        latest: {PositionReport: {train_id: A, integrity: UNSPECIFIED, speed_mps: {at_least: 0.1}}}

  - title: A driver finds that the train has parted
    requirement: OB-13
    trains: *short
    steps:
      - <<: *check
        send: {TrainCondition: {train_id: A, parted: true}}
        within_s: 120
        expect: {DriverCall: {train_id: A, topic: PARTED}}
        never: {PositionReport: {integrity: {one_of: [CONFIRMED, CONFIRMED_BY_DRIVER]}}}

  - title: A driver tells of lost integrity, of a failure and of its end
    requirement: OB-13
    steps:
      - send: {<<: *no_radio, IntegrityMonitor: {train_id: A, working: true, complete: false}}
        within_s: 30
        expect: {DriverCall: {train_id: A, topic: INTEGRITY_LOST}}
      - {send: {TrainCondition: {train_id: A, failed: true}}, within_s: 30, expect: {DriverCall: {train_id: A, topic: FAILED, track: *here}}}
      - {send: {TrainCondition: {train_id: A}}, within_s: 30, expect: {DriverCall: {train_id: A, topic: REPAIRED}}}

  - title: A driver tells of a monitor that does not work at the start
    requirement: OB-13
    given: []
    steps:
      - every_tick: *alive
        send: {TrainAppeared: {train_id: A}, IntegrityMonitor: {train_id: A, working: false}}
        train: {path: west 200-1000}
        within_s: 30
        expect: {DriverCall: {train_id: A, topic: MONITOR_FAILED}}

  - title: A driver who hears nothing calls only from a stand
    requirement: OB-13
    steps:
      - {send: {Authority: {extent: west 100-950, overlap: west 950-970}}, wait_s: 1}
      - {every_tick: {}, within_s: 50, expect: {DriverCall: {train_id: A, topic: NO_CONTACT}}, truth: {speed_mps: 0}}

  - title: A train that is reformed is not handed over
    requirement: OB-14
    steps:
      - train: {silent: true}
        send: {TrainRemoved: {train_id: A, reformed: true}}
        wait_s: 1
        never: {TrainHandedOver: {}}
        state: {trains: []}

  - title: A train names those from which it is made until it has an authority
    requirement: OB-14
    trains: [{formation: {from_ids: [Y, Z]}}]
    steps:
      - latest: {PositionReport: {train_id: A, formed_from_ids: [Y, Z]}}
      - send: {Authority: {extent: west 100-500, overlap: west 500-520}}
        wait_s: 1
        latest: {PositionReport: {train_id: A, authority_number: 1, formed_from_ids: []}}

  - title: A train that is called at another place than planned makes its stop all the same
    requirement: OB-14
    trains: [{}, {id: B, start: main 20-120, formation: {from_ids: [Z]}, stops: [{station: Halt}]}]
    given: []
    steps:
      - every_tick: {<<: *alive, Fixes: {fixes: [{train_id: B, fronts: [main 200 up], movement: STANDSTILL}]}}
        send: {TrainCalled: {train_id: B, start: main 100-200}, TrainAppeared: {train_id: B}}
        wait_s: 1
      - send:
          JourneyProfile: {train_id: B, path: "main 100-600, east, E.out", stops: [{stop_index: 0, at_m: 150}], exit_m: 1500}
          Authority: {train_id: B, extent: main 100-500, overlap: main 500-520}
        wait_s: 1
        never: {JourneyProgress: {}}
      - every_tick: {<<: *alive, Fixes: {fixes: [{train_id: B, fronts: [main 250 up], travelled_m: 50, movement: STANDSTILL}]}}
        within_s: 5
        expect: {JourneyProgress: {train_id: B, stop_index: 0, milestone: ARRIVED}}
