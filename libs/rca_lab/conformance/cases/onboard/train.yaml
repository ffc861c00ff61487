# A stands with its front at west 200. The kit's train follows its orders, unless a case says that it does not.
format: rca-cases/1
railway: loop
scenario: {settings: {onboard: {contact_timeout_s: 6, authority_max_age_s: 4}}}
trains: [{}]
anchors:
  to_500: &to_500 {Authority: {extent: west 100-500, overlap: west 500-520}}
  to_950: &to_950 {Authority: {extent: west 100-950, overlap: west 950-970}}
  traction: &traction {DriveOrder: {train_id: A, traction: {at_least: 0.01}}}
  emergency: &emergency {DriveOrder: {train_id: A, emergency: true}}
  braked: &braked {DriveOrder: {train_id: A, traction: 0, one_of: [{emergency: true}, {brake: {at_least: 0.5}}]}}
  holds_1: &holds_1 {PositionReport: {train_id: A, authority_number: 1}}
  holds_none: &holds_none {PositionReport: {train_id: A, authority_number: 0, mode: STAND_BY}}
  journey: &journey
    JourneyProfile: {train_id: A, path: "west 100-1000, main, east, E.out", stops: [{stop_index: 0, at_m: 250}], exit_m: 2500}
given:
  - every_tick: {safety_logic.LifeSign: {}}
    send: {TrainAppeared: {train_id: A}}
    train: {path: "west 200-1000, main", obeys: true}
    wait_s: 1

cases:
  - title: A train with no authority stands
    requirement: OB-1
    steps:
      - wait_s: 5
        never: *traction
        latest: *holds_none
        state: {trains: [{train_id: A, mode: STAND_BY}]}

  - title: A new configuration forgets trains and their authorities
    requirement: OB-1
    steps:
      - {send: *to_500, wait_s: 1}
      - {configure: true, wait_s: 2, never: {PositionReport: {}, <<: *traction}, state: {trains: []}}
      - {send: {TrainAppeared: {train_id: A}}, train: {path: west 200-1000}, wait_s: 2, never: *traction, latest: *holds_none}

  - title: Reports come every second, with the train data and the fix's bounds
    requirement: OB-2
    steps:
      - wait_s: 5
        every_s: 1
        expect:
          PositionReport:
            train_id: A
            front: west 200-200 up
            ahead_m: {at_least: 0.5}
            behind_m: {at_least: 0.5}
            length_m: 100
            kind: INTEGRITY
            integrity: CONFIRMED
            speed_mps: 0
        latest: {PositionReport: {train_id: A, time_s: {at_least: 4.5, at_most: 5.5}}}

  - title: Integrity is reported as the monitor shows it
    requirement: OB-2
    steps:
      - send: {IntegrityMonitor: {train_id: A, working: true, complete: false}}
        wait_s: 1
        latest: {PositionReport: {train_id: A, integrity: LOST}}
      - send: {IntegrityMonitor: {train_id: A, working: false, complete: true}}
        wait_s: 1
        latest: {PositionReport: {train_id: A, integrity: UNSPECIFIED}}

  - title: A train with no monitor never confirms its integrity
    requirement: OB-2
    trains: [{type: {kind: NO_INTEGRITY}}]
    steps:
      - {wait_s: 2, expect: {PositionReport: {kind: NO_INTEGRITY}}, never: {PositionReport: {integrity: CONFIRMED}}}

  - title: An unfitted train calls in once at its start
    requirement: OB-2
    trains: [{type: {kind: UNFITTED}}]
    steps:
      - {wait_s: 4, never: {PositionReport: {}}, latest: {PositionReport: {train_id: A, kind: UNFITTED}}}

  - title: An authority is taken, with its mode
    requirement: OB-3
    steps:
      - {send: *to_500, wait_s: 1, latest: {PositionReport: {train_id: A, authority_number: 1, mode: FULL_SUPERVISION}}}
      - send: {Authority: {number: 2, extent: west 100-500, overlap: west 500-520, modes: [{mode: ON_SIGHT}]}}
        wait_s: 1
        latest: {PositionReport: {train_id: A, authority_number: 2, mode: ON_SIGHT}}

  - title: An authority that is too old is ignored
    requirement: OB-3
    steps:
      - wait_s: 5
      - send: {Authority: {time_s: 1, extent: west 100-500, overlap: west 500-520}}
        wait_s: 2
        never: *traction
        latest: *holds_none

  - title: An authority that was overtaken is ignored
    requirement: OB-3
    steps:
      - send: {Authority: [{number: 2, speeds: [], modes: []}, {number: 1, extent: west 100-500, overlap: west 500-520}]}
        wait_s: 3
        never: *traction
        latest: {PositionReport: {train_id: A, authority_number: 2}}

  - title: The train runs to the end of its authority, and stops there
    requirement: OB-4
    steps:
      - send: *to_500
        wait_s: 70
        never: {PositionReport: {speed_kmh: {at_least: 65.5}}}
        truth: {extent: {ends_on: west 440-500}, speed_mps: 0}

  - title: It needs no intervention to do so, and stops within 10 m
    requirement: OB-4
    reading: The specifications leave the driving style open.
    steps:
      - {send: *to_500, wait_s: 60, never: {Intervention: {}}, truth: {extent: {ends_on: west 490-500}, speed_mps: 0}}

  - title: It keeps to a low speed
    requirement: OB-4
    steps:
      - send: {Authority: {extent: west 100-950, overlap: west 950-970, speeds: [{speed_kmh: 25}]}}
        wait_s: 20
        expect: {PositionReport: {speed_kmh: {at_least: 15}}}
        never: {PositionReport: {speed_kmh: {at_least: 30.5}}}

  - title: On sight it keeps to the on-sight speed, and stops short of a vehicle
    requirement: OB-4
    steps:
      - send: {Authority: {extent: west 100-950, overlap: west 950-970, modes: [{mode: ON_SIGHT}]}}
        wait_s: 15
        never: {PositionReport: {speed_kmh: {at_least: 35.5}}}
        truth: {extent: {ends_on: west 230-310}}
      - send: {DriverView: {train_id: A, obstacle_m: 60}}
        wait_s: 25
        truth: {extent: {ends_on: west 230-370}, speed_mps: 0}

  - title: A train above its ceiling speed gets the emergency brake
    requirement: OB-5
    steps:
      - send: {Authority: {extent: west 100-950, overlap: west 950-970, speeds: [{speed_kmh: 40}]}}
        train: {obeys: false, acceleration_mps2: 1}
        wait_s: 11
        never: {Intervention: {}}
      - wait_s: 2.5
        expect: {Intervention: {train_id: A, cause: CEILING_SPEED}}
        latest: *emergency

  - title: A train that does not brake for its end of authority gets the emergency brake while it can still stop
    requirement: OB-5
    steps:
      - send: *to_500
        train: {obeys: false, acceleration_mps2: 1}
        wait_s: 15
      - train: {acceleration_mps2: 0}
        within_s: 12
        expect: {Intervention: {train_id: A, cause: TARGET}, <<: *emergency}
        # From 54 km/h at 1.3 m/s2 it needs 87 m, and the danger point is at 520 m.
        truth: {extent: {ends_on: west 300-433}}

  - title: A train that passes its end of authority is tripped
    requirement: OB-5
    steps:
      - send: {Authority: {extent: west 100-210, overlap: west 210-230}}
        train: {obeys: false, speed_kmh: 5}
        wait_s: 10
        expect: {Intervention: {train_id: A, cause: TRIP}, PositionReport: {train_id: A, mode: TRIP}}
        latest: *emergency
      - {train: {speed_kmh: 0}, wait_s: 2, latest: {PositionReport: {train_id: A, mode: POST_TRIP}}}

  - title: A train that rolls back is braked
    requirement: OB-5
    steps:
      - send: *to_500
        train: {obeys: false, speed_kmh: -3.6}
        wait_s: 4
        expect: {Intervention: {train_id: A, cause: ROLL_AWAY}}
        latest: *braked

  - title: A train that moves with no authority is braked
    requirement: OB-5
    steps:
      - train: {obeys: false, speed_kmh: 3.6}
        wait_s: 4
        expect: {Intervention: {train_id: A, cause: {one_of: [STANDSTILL, ROLL_AWAY]}}}
        latest: *braked

  - title: A train whose locator gives no position is braked
    requirement: OB-5
    steps:
      - {send: *to_950, wait_s: 5}
      - train: {silent: true}
        every_tick: {safety_logic.LifeSign: {}, Fixes: {fixes: [{train_id: A, speed_mps: 5, speed_bound_mps: 1}]}}
        wait_s: 1
        expect: {Intervention: {train_id: A, cause: NO_POSITION}}
        latest: *braked

  - title: So is one whose locator has been silent for 3 s
    requirement: OB-5
    reading: The contract sets no time.
    steps:
      - {send: *to_950, wait_s: 5}
      - {train: {silent: true}, wait_s: 3.5, latest: *braked}

  - title: An authority that is withdrawn stops the train
    requirement: OB-5
    steps:
      - {send: *to_950, wait_s: 8}
      - {send: {Authority: {number: 2, emergency: true, speeds: [], modes: []}}, wait_s: 0.5, latest: *emergency}
      - {wait_s: 8, truth: {speed_mps: 0}}

  - title: The life signs stop
    requirement: OB-6
    steps:
      - {send: *to_950, wait_s: 1}
      - {every_tick: {}, wait_s: 5.5, never: {Intervention: {}}}
      - {wait_s: 1.5, expect: {Intervention: {train_id: A, cause: NO_CONTACT}}, latest: *braked}
      - {wait_s: 10, truth: {speed_mps: 0}}

  - title: A shortening that the train can keep to is accepted
    requirement: OB-7
    steps:
      - {send: *to_950, wait_s: 5}
      - send: {ShorteningProposal: {authority: {number: 2, extent: west 100-500, overlap: west 500-520}}}
        wait_s: 1
        expect: {ShorteningAnswer: {train_id: A, authority_number: 2, accepted: true}}
        latest: {PositionReport: {train_id: A, authority_number: 2}}

  - title: One that it cannot is declined, and the old authority holds
    requirement: OB-7
    steps:
      - {send: *to_950, train: {obeys: false, acceleration_mps2: 1}, wait_s: 14}
      - send: {ShorteningProposal: {authority: {number: 2, extent: west 100-320, overlap: west 320-340}}}
        wait_s: 1
        expect: {ShorteningAnswer: {train_id: A, authority_number: 2, accepted: false}}
        latest: *holds_1

  - title: The radio is lost, and comes back
    requirement: OB-8
    steps:
      - send: {RadioCoverage: {train_id: A, connected: false}}
      - send: *to_500
        wait_s: 3
        never: {PositionReport: {}, <<: *traction}
      - {send: {RadioCoverage: {train_id: A, connected: true}}, wait_s: 1.5, expect: *holds_none, never: *traction}

  - title: The radio is slow
    requirement: OB-8
    steps:
      - send: {RadioCoverage: {train_id: A, connected: true, delay_s: 2}}
      - send: *to_500
        wait_s: 1.5
        never: {PositionReport: {}, <<: *traction}
      - {wait_s: 2, expect: *traction, never: *holds_1}
      - {wait_s: 2, expect: *holds_1}

  - title: The train makes a stop, and leaves when its stay is over
    requirement: OB-9
    trains: [{stops: [{station: Halt, dwell_s: 5}]}]
    steps:
      - send: {<<: [*journey, *to_950]}
        within_s: 60
        expect: {JourneyProgress: {train_id: A, stop_index: 0, milestone: ARRIVED}}
        truth: {extent: {ends_on: west 345-355}, speed_mps: 0}
      - {wait_s: 4.5, never: {JourneyProgress: {milestone: READY}, <<: *traction}}
      - {wait_s: 2, expect: {JourneyProgress: {train_id: A, stop_index: 0, milestone: READY}, <<: *traction}}

  - title: A train that stays at its last stop ends its mission
    requirement: OB-9
    trains: [{exit_node_id: "", stays: true, stops: [{station: Halt, dwell_s: 1}]}]
    steps:
      - send: {JourneyProfile: {train_id: A, path: west 100-400, stops: [{stop_index: 0, at_m: 150}]}, <<: *to_500}
        within_s: 40
        expect:
          JourneyProgress: [{milestone: ARRIVED}, {milestone: FINISHED}]
          EndOfMission: {train_id: A}
        in_order: true
      - {wait_s: 3, never: {PositionReport: {}, <<: *traction}}

  - title: A train that is removed is handed over, even with no radio
    requirement: OB-9
    steps:
      - train: {silent: true}
        send: {RadioCoverage: {train_id: A, connected: false}, TrainRemoved: {train_id: A}}
        expect: {TrainHandedOver: {train_id: A}}
        state: {trains: []}

  - title: A repeated appearance, authority and proposal change nothing
    requirement: OB-10
    steps:
      - {send: *to_950, wait_s: 2}
      - {send: {TrainAppeared: {train_id: A}}, wait_s: 1, latest: *holds_1}
      - {send: *to_950, wait_s: 1, never: {Intervention: {}}, latest: *holds_1}
      - &proposal
        send: {ShorteningProposal: {authority: {number: 2, extent: west 100-500, overlap: west 500-520}}}
        wait_s: 0.5
        never: {ShorteningAnswer: {accepted: false}}
      - *proposal

  - title: Malformed bytes are set aside
    requirement: OB-10
    steps:
      - garble: [Authority, Fixes, TrainRemoved, Tick, Configuration, safety_logic.event_of_a_later_release]
        wait_s: 1
        never: *traction
      - {send: *to_500, wait_s: 2, expect: *traction}

  - title: An authority for another train, or over other track, moves nothing
    requirement: OB-10
    steps:
      - send: {Authority: [{train_id: X, extent: west 100-500}, {extent: nowhere 0-500}, {number: 2, extent: east 100-500}]}
        wait_s: 2
        never: *traction
      - {send: {Authority: {number: 3, extent: west 100-500, overlap: west 500-520}}, wait_s: 2, expect: *traction}

  - title: Unknown fields are ignored
    requirement: OB-10
    unknown_fields: true
    steps:
      - {send: *to_500, wait_s: 2, expect: *traction, latest: *holds_1}
