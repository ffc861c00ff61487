# The contract does not say how points lie at the start, so every case first drives them: P1 left, and P2 right.
format: rca-cases/1
railway: loop
scenario: {settings: {object_controller: {point_move_s: 2}}}
trains: [{start: west 800-900}]
anchors:
  accepted: &accepted {refusal: ""}
  refused: &refused {refusal: {not: ""}}
  go: &go {DriveOrders: {orders: [{train_id: A, traction: 1}]}}
  to_right: &to_right {MotorOrder: {element_id: P1, lie: RIGHT}}
  wagon: &wagon {StableVehicle: {vehicle_id: wagon, extent: main 200-220}}
given:
  - send: {MotorOrder: [{element_id: P1, lie: LEFT}, {element_id: P2, lie: RIGHT}]}
    wait_s: 3
  - send: {MotorOrder: [{element_id: P1}, {element_id: P2}], TrainCalled: {train_id: A}}
    wait_s: 1

cases:
  - title: The first tick shows the field, with nothing on the track
    requirement: SIM-1
    given: []
    steps:
      - wait_s: 0.5
        expect:
          BladeContacts:
            - {element_id: P1, lie: &either {one_of: [LEFT, RIGHT]}, trailed: false}
            - {element_id: P2, lie: *either, trailed: false}
          AxleCounts: [{ttd_id: T-west}, {ttd_id: T-P1}, {ttd_id: T-main}, {ttd_id: T-loop}, {ttd_id: E.out}]
          GroundTruth: {vehicles: [], elements: {some: [{element_id: P1}, {element_id: P2}]}}
        never: {AxleCounts: {not: {axles_in: 0, axles_out: 0, disturbed: false}}}

  - title: A new configuration forgets vehicles and faults
    requirement: SIM-1
    steps:
      - {call: {InjectFault: {kind: TTD_FAILURE, target_id: T-main}}, answer: *accepted, wait_s: 0.5}
      - {configure: true, wait_s: 1, never: {Vehicle: {}, AxleCounts: {disturbed: true}}, state: {truth: {vehicles: []}}}

  - title: The truth and the sensors come on every tick, with its time
    requirement: SIM-2
    steps:
      - {wait_s: 0.5, expect: {GroundTruth: {time_s: 4}, SensorReadings: {time_s: 4}}}
      - wait_s: 3
        every_s: 0.5
        expect: {Vehicle: {id: A, extent: west 800-900}, SensorReading: {train_id: A}}
        state: {truth: {vehicles: [{id: A, extent: west 800-900}]}}

  - title: A train appears at a border, on time and at speed
    requirement: SIM-3
    trains: [{start: W.in 2000-2100, start_speed_kmh: 72, appear_s: 3}]
    given: []
    steps:
      - {wait_s: 3, never: {TrainAppeared: {}, Vehicle: {}}}
      - wait_s: 1
        expect: {TrainAppeared: {train_id: A}, SensorReading: {train_id: A, stored_front: W.in 2099-2111 up}}
        in_order: true
        latest: {Vehicle: {id: A, speed_kmh: {at_least: 70, at_most: 74}}}

  - title: A train at a platform waits to be called
    requirement: SIM-3
    trains: [{start: main 250-350}]
    given: []
    steps:
      - {wait_s: 3, never: {TrainAppeared: {}}}
      - {send: {TrainCalled: {train_id: A}}, wait_s: 1, expect: {TrainAppeared: {train_id: A}, Vehicle: {id: A, extent: main 250-350}}}

  - title: A train that is added during the run appears
    requirement: SIM-3
    steps:
      - {send: {TrainAdded: {train: {id: B, start: E.in 2000-2100}}}, wait_s: 1, expect: {TrainAppeared: {train_id: B}}}

  - title: A train is removed beyond its exit, and one that has finished is removed where it stands
    requirement: SIM-3
    trains: [{start: east 890-990}, {id: B, start: main 250-350, exit_node_id: ""}]
    steps:
      - {send: {TrainCalled: {train_id: B}, <<: *go}, within_s: 90, expect: {TrainRemoved: {train_id: A}}}
      - send: {JourneyProgress: {train_id: B, milestone: FINISHED}}
        wait_s: 1
        expect: {TrainRemoved: {train_id: B}}
        state: {truth: {vehicles: []}}

  - title: A train stands until it is given traction, accelerates, and brakes to a stand
    requirement: SIM-4
    steps:
      - {wait_s: 2, never: {Vehicle: {speed_mps: {not: 0}}}}
      - send: *go
        wait_s: 8
        latest: {Vehicle: {id: A, speed_mps: {at_least: 6, at_most: 8.01}, extent: {ends_on: west 918-934}}}
      - {send: {DriveOrders: {orders: [{train_id: A, brake: 1}]}}, wait_s: 4, latest: {Vehicle: {id: A, speed_mps: {at_least: 1}}}}
      - {wait_s: 6, latest: {Vehicle: {id: A, speed_mps: 0}}}

  - title: The emergency brake wins over traction
    requirement: SIM-4
    steps:
      - {send: *go, wait_s: 6}
      - send: {DriveOrders: {orders: [{train_id: A, traction: 1, emergency: true}]}}
        wait_s: 7
        latest: {Vehicle: {id: A, speed_mps: 0}}

  - title: A train takes the leg for which the point is set
    requirement: SIM-4
    steps:
      - {send: {<<: [*to_right, *go]}, wait_s: 18, latest: {Vehicle: {id: A, extent: {ends_on: loop}, derailed: false}}}

  - title: A train derails on facing blades that have no end position
    requirement: SIM-4
    steps:
      - {send: *to_right, wait_s: 1}
      - {send: {MotorOrder: {element_id: P1}, <<: *go}, wait_s: 18, latest: {Vehicle: {id: A, derailed: true}}}

  - title: A point moves in its time
    requirement: SIM-5
    steps:
      - send: *to_right
        wait_s: 1.5
        latest: {BladeContacts: {element_id: P1, lie: UNSPECIFIED}, ElementTruth: {element_id: P1, lie: UNSPECIFIED}}
      - wait_s: 1
        latest: {BladeContacts: {element_id: P1, lie: RIGHT}, ElementTruth: {element_id: P1, lie: RIGHT}}

  - title: Blades stay where they are when the motor stops
    requirement: SIM-5
    steps:
      - {send: *to_right, wait_s: 1}
      - {send: {MotorOrder: {element_id: P1}}, wait_s: 4, latest: {BladeContacts: {element_id: P1, lie: UNSPECIFIED}}}

  - title: Axles are counted into a section, and out of it
    requirement: SIM-6
    steps:
      - latest: {AxleCounts: {ttd_id: T-west, axles_in: {at_least: 1}, axles_out: 0}}
      - {send: *go, wait_s: 12, never: {AxleCounts: {ttd_id: T-P1}}}
      - {wait_s: 4, expect: {AxleCounts: {ttd_id: T-P1, axles_in: {at_least: 1}}}}
      - {wait_s: 7, expect: {AxleCounts: {ttd_id: T-west, axles_out: {at_least: 1}}}}

  - title: The odometer follows the train, and a balise group is read as it is passed
    requirement: SIM-6
    steps:
      - send: *go
        wait_s: 8
        expect: {BaliseReading: {balise_id: west@910.0, direction: UP, odometer_m: {at_least: 8, at_most: 12}}}
        latest: {SensorReading: {train_id: A, odometer_m: {at_least: 17, at_most: 35}, wheel_speed_mps: {at_least: 5.5}}}

  - title: A driver sees a vehicle ahead
    requirement: SIM-6
    steps:
      - call: {StableVehicle: {vehicle_id: wagon, extent: west 950-970}}
        wait_s: 1.5
        answer: *accepted
        expect: {Vehicle: {id: wagon, extent: west 950-970}, DriverView: {train_id: A, obstacle_m: {at_least: 49, at_most: 51}}}

  - title: The radio is lost for a time
    requirement: SIM-7
    steps:
      - call: {InjectFault: {kind: RADIO_LOSS, target_id: A, duration_s: 3}}
        wait_s: 2.5
        answer: *accepted
        latest: {RadioCoverage: {train_id: A, connected: false}}
      - {wait_s: 1, latest: {RadioCoverage: {train_id: A, connected: true}}}

  - title: The radio is slow, and the integrity monitor fails
    requirement: SIM-7
    steps:
      - call: {InjectFault: {kind: RADIO_DELAY, target_id: A, value: 2}}
        wait_s: 0.5
        answer: *accepted
        expect: {RadioCoverage: {train_id: A, connected: true, delay_s: 2}}
      - call: {InjectFault: {kind: INTEGRITY_LOST, target_id: A}}
        wait_s: 0.5
        answer: *accepted
        expect: {IntegrityMonitor: {train_id: A, working: true, complete: false}}
      - call: {InjectFault: {kind: INTEGRITY_SILENT, target_id: A}}
        wait_s: 0.5
        answer: *accepted
        expect: {IntegrityMonitor: {train_id: A, working: false}}

  - title: A train breaks in two
    requirement: SIM-7
    steps:
      - call: {InjectFault: {kind: TRAIN_BREAK, target_id: A, value: 40}}
        wait_s: 0.5
        answer: *accepted
        expect: {IntegrityMonitor: {train_id: A, complete: false}, Vehicle: [{id: A, extent: west 840-900}, {extent: west 800-840}]}

  - title: A stabled vehicle runs away
    requirement: SIM-7
    steps:
      - {call: *wagon, answer: *accepted}
      - call: {InjectFault: {kind: RUNAWAY, target_id: wagon, value: 5}}
        within_s: 30
        answer: *accepted
        expect: {Vehicle: {id: wagon, speed_kmh: {at_least: 4}, extent: {ends_on: main 221-300}}}

  - title: A point sticks
    requirement: SIM-7
    steps:
      - {call: {InjectFault: {kind: POINT_STUCK, target_id: P1}}, answer: *accepted}
      - {send: *to_right, wait_s: 5, latest: {BladeContacts: {element_id: P1, lie: UNSPECIFIED}}}

  - title: A point is trailed until it is reset
    requirement: SIM-7
    steps:
      - call: {InjectFault: {kind: POINT_TRAILED, target_id: P1}}
        wait_s: 1
        answer: *accepted
        latest: {BladeContacts: {element_id: P1, trailed: true}}
      - {send: {ResetElement: {element_id: P1}}, wait_s: 1, latest: {BladeContacts: {element_id: P1, trailed: false}}}

  - title: Contacts, a cable and an axle counter fail, and the blades stay as they are
    requirement: SIM-7
    steps:
      - {call: {InjectFault: {kind: POINT_SUPERVISION_LOST, target_id: P1}}, answer: *accepted}
      - {call: {InjectFault: {kind: POINT_LINK_LOST, target_id: P2}}, answer: *accepted}
      - call: {InjectFault: {kind: TTD_FAILURE, target_id: T-main}}
        wait_s: 0.5
        answer: *accepted
        latest:
          BladeContacts: {element_id: P1, lie: UNSPECIFIED}
          ElementTruth: {element_id: P1, lie: LEFT}
          FieldCable: {element_id: P2, intact: false}
          AxleCounts: {ttd_id: T-main, disturbed: true}

  - title: The wheel slips, and balises and satellites are lost
    requirement: SIM-7
    steps:
      - {call: {InjectFault: {kind: WHEEL_SLIP, target_id: A, value: 40}}, answer: *accepted}
      - {call: {InjectFault: {kind: BALISE_MISSED, target_id: A}}, answer: *accepted}
      - {call: {InjectFault: {kind: GNSS_OUTAGE, target_id: A}}, answer: *accepted}
      - send: *go
        wait_s: 8
        never: {BaliseReading: {}, GnssPosition: {}}
        latest: {SensorReading: {train_id: A, wheel_speed_mps: {at_least: 8.2}, slip: {at_least: 0.1}}}

  - title: The GNSS position and the accelerometer are off
    requirement: SIM-7
    steps:
      - {send: *go, wait_s: 2}
      - {call: {InjectFault: {kind: GNSS_MULTIPATH, target_id: A, value: 200}}, answer: *accepted}
      - call: {InjectFault: {kind: ACCELEROMETER_BIAS, target_id: A, value: 2}}
        wait_s: 3
        answer: *accepted
        expect:
          SensorReading: {train_id: A, acceleration_mps2: {at_least: 2.5}}
          GnssPosition: {not: {east_m: &near {at_least: -100, at_most: 100}, north_m: *near}}

  - title: Faults that cannot happen are refused
    requirement: SIM-8
    steps:
      - {call: {InjectFault: {kind: RADIO_LOSS, target_id: X}}, answer: *refused, never: {RadioCoverage: {}}}
      - {call: {InjectFault: {kind: POINT_STUCK, target_id: A}}, answer: *refused}
      - {call: {InjectFault: {kind: TTD_FAILURE, target_id: P1}}, answer: *refused}
      - {call: {InjectFault: {kind: RUNAWAY, target_id: X}}, answer: *refused}
      - {call: {InjectFault: {kind: 99, target_id: A}}, answer: *refused, may_reject: true}
      - {call: {InjectFault: {kind: TRAIN_BREAK, target_id: A, value: 150}}, answer: *refused, state: {truth: {vehicles: [{id: A}]}}}

  - title: A vehicle is not put off the track, on another, or under another's name
    requirement: SIM-8
    steps:
      - {call: {StableVehicle: {vehicle_id: wagon, extent: nowhere 0-20}}, answer: *refused}
      - {call: {StableVehicle: {vehicle_id: wagon, extent: west 890-910}}, answer: *refused}
      - {call: {StableVehicle: {vehicle_id: A, extent: main 200-220}}, answer: *refused, state: {truth: {vehicles: [{id: A}]}}}

  - title: A repeated command gets its first answer
    requirement: SIM-9
    steps:
      - &once {call: {StableVehicle: {request_id: once, vehicle_id: wagon, extent: main 200-220}}, answer: *accepted}
      - {<<: *once, state: {truth: {vehicles: [{}, {}]}}}

  - title: A repeated call, and an order for a train that has gone, change nothing
    requirement: SIM-9
    trains: [{start: west 800-900, exit_node_id: ""}]
    steps:
      - {send: {TrainCalled: {train_id: A}}, wait_s: 1, never: {TrainAppeared: {}}}
      - {send: {JourneyProgress: {train_id: A, milestone: FINISHED}}, wait_s: 1}
      - {send: {TrainCalled: {train_id: A}, <<: *go}, wait_s: 1, never: {Vehicle: {}, TrainAppeared: {}}}

  - title: Malformed bytes and nonsense move nothing
    requirement: SIM-9
    steps:
      - garble: [DriveOrders, MotorOrder, Tick, Configuration, InjectFaultRequest, onboard.event_of_a_later_release]
        send:
          DriveOrders: {orders: [{train_id: X, traction: 1}, {train_id: A, traction: nan}]}
          MotorOrder: [{element_id: X, lie: LEFT}, {element_id: P1, lie: APPLIED}]
        wait_s: 2
        never: {BladeContacts: {element_id: P1, lie: {not: LEFT}}}
        latest: {Vehicle: {id: A, extent: west 800-900}}

  - title: Unknown fields are ignored
    requirement: SIM-9
    unknown_fields: true
    steps:
      - {send: *go, call: *wagon, wait_s: 3, answer: *accepted, expect: {Vehicle: [{id: wagon}, {id: A, speed_mps: {at_least: 1}}]}}
