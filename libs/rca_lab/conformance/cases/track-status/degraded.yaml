# The line has no train detection, unless a case says so. The dispatcher has declared it clear, and A has an authority.
format: rca-cases/1
railway: loop
scenario:
  settings: {track_status: {mute_s: 4, wait_integrity_s: 4}}
  layout:
    defaults: {train_detection: false}
    radio_holes: [{id: Cutting, track: {edge: west, from_m: 500, to_m: 700}, allowed_s: 10}]
    shunting_areas: [{id: Sidings, track: {edge: loop, from_m: 100, to_m: 500}}]
trains: [{}, {id: B, start: main 250-350}]
anchors:
  done: &done {result: {outcome: DONE}}
  running: &running {mode: FULL_SUPERVISION, authority_number: 1, speed_kmh: 60}
  initialise: &initialise {call: {InitialiseTrack: {}}, confirmed: true, answer: *done}
  in_the_hole: &in_the_hole {PositionReports: {reports: [{<<: *running, front: west 510 up}]}}
  silent: &silent {TrainLocation: {train_id: A, connected: false}}
  lost: &lost {send: {PositionReports: {reports: [{front: west 200 up, integrity: LOST}]}}, wait_s: 0.5}
  by_driver: &by_driver {PositionReports: {reports: [{front: west 200 up, integrity: CONFIRMED_BY_DRIVER}]}}
given:
  - every_tick: {object_controller.LifeSign: {}}
    wait_s: 0.5
  - send: {PositionReports: {reports: [{front: west 200 up}]}}
  - *initialise
  - send: {Authority: {extent: west 100-800, overlap: west 800-820}}
    wait_s: 1

cases:
  - title: A driver's confirmation of integrity does not count by itself
    requirement: TS-4
    steps:
      - *lost
      - {send: *by_driver, latest: {TrainLocation: {train_id: A, integer: false, integrity_lost: true}}}

  - title: It counts where the settings accept it
    requirement: TS-4
    scenario: {settings: {track_status: {accept_driver_integrity: true}}}
    steps:
      - *lost
      - {send: *by_driver, latest: {TrainLocation: {train_id: A, integer: true, integrity_lost: false}}}

  - title: A train that is called onto track with no detection is unknown track until it reports
    requirement: TS-6
    reading: The specifications have no train that is put on the track.
    steps:
      - {send: {TrainCalled: {train_id: B}}, unknown_track: {covers: main 250-350}}
      - {send: {PositionReports: {reports: [{train_id: B, front: main 350 up}]}}, unknown_track: {clear_of: main}}

  - title: A part that is split off stays unknown when the other starts its mission
    requirement: TS-6
    steps:
      - {send: {EndOfMission: {train_id: A}}, wait_s: 0.5}
      - send: {PositionReports: {reports: [{train_id: B, front: west 200 up, length_m: 60, formed_from_ids: [A]}]}}
        expect: {TrainLocation: {train_id: B}}
        unknown_track: {covers: west 100-140}

  - title: A restart makes all track unknown until it is initialised
    requirement: TS-11
    steps:
      - call: {RestartTrack: {}}
        answer: *done
        expect: {<<: *silent, Alarm: {kind: NOT_INITIALISED, standing: true}}
        unknown_track: {covers: "west, main, loop, east"}
      - wait_s: 2
        expect: {TrackStatusUpdate: {}}
        never: {TrackStatusUpdate: {awaits_initialisation: false}}
      - <<: *initialise
        expect: {TrackStatusUpdate: {awaits_initialisation: false}, Alarm: {kind: NOT_INITIALISED, standing: false}}
        unknown_track: {covers: west 100-800, clear_of: "main, loop, east"}

  - title: A silent train is an alarm until it reports again
    requirement: TS-12
    steps:
      - {wait_s: 2, never: {Alarm: {}}}
      - wait_s: 2
        expect: {Alarm: &alarm {kind: TRAIN_SILENT, subject_id: A, standing: true, text: {not: ""}}}
        state: {alarms: [*alarm]}
      - send: {PositionReports: {reports: [{<<: *running, front: west 300 up}]}}
        expect: {Alarm: {kind: TRAIN_SILENT, subject_id: A, standing: false}}
        state: {alarms: []}

  - title: Lost integrity is an alarm until it is confirmed again
    requirement: TS-12
    steps:
      - {<<: *lost, expect: {Alarm: {kind: INTEGRITY_LOST, subject_id: A, standing: true}}}
      - send: {PositionReports: {reports: [{front: west 200 up}]}}
        expect: {Alarm: {kind: INTEGRITY_LOST, subject_id: A, standing: false}}

  - title: A train with no position is an alarm, and is silent where the dispatcher enters it
    requirement: TS-12
    steps:
      - send: {PositionReports: {reports: [{train_id: B}]}}
        expect: {Alarm: {kind: POSITION_UNKNOWN, subject_id: B, standing: true}}
        never: {TrainLocation: {train_id: B}}
      - call: {EnterTrainPosition: {train_id: B, track: main 240-360}}
        answer: *done
        expect: {TrainLocation: {train_id: B, connected: false, extent: {covers: main 240-360}}}
        wait_s: 0.5
      - send: {PositionReports: {reports: [{train_id: B, front: main 350 up}]}}
        expect: {Alarm: {kind: POSITION_UNKNOWN, subject_id: B, standing: false}}

  - title: An occupation that no train accounts for is an alarm until the TTD is free
    requirement: TS-12
    scenario: {layout: {defaults: {train_detection: true}}}
    given: [{every_tick: {object_controller.LifeSign: {}}, wait_s: 0.5}]
    steps:
      - send: &free {TtdStatus: {ttd_id: T-main, free: true}}
      - send: {TtdStatus: {ttd_id: T-main, free: false}}
        within_s: 5
        expect: {Alarm: {kind: UNEXPLAINED_OCCUPATION, subject_id: T-main, standing: true, track: {covers: main 40-560}}}
      - {send: *free, expect: {Alarm: {kind: UNEXPLAINED_OCCUPATION, subject_id: T-main, standing: false}}}

  - title: A train is silent in an active radio hole, and then overdue
    requirement: TS-13
    steps:
      - {send: {RadioHoleUpdate: {hole_id: Cutting, active: true}, <<: *in_the_hole}, wait_s: 9.5, never: {<<: *silent, Alarm: {}}}
      - wait_s: 1
        expect: {<<: *silent, Alarm: {kind: OVERDUE, subject_id: A, standing: true}}
        unknown_track: {covers: west 410-800}

  - title: A radio hole that is no longer active excuses nothing
    requirement: TS-13
    steps:
      - send: {RadioHoleUpdate: [{hole_id: Cutting, active: true}, {hole_id: Cutting, active: false}]}
      - {send: *in_the_hole, wait_s: 4.5, expect: *silent, never: {Alarm: {kind: OVERDUE}}}

  - title: A shunting area is activated and deactivated
    requirement: TS-14
    steps:
      - send: {ShuntingAreaUpdate: {shunting_area_id: Sidings, active: true}}
        expect: {UnknownArea: {area: {covers: loop 100-500}, sweepable: false}}
      - {call: {ClearUnknownArea: {track: loop 100-500}}, answer: {result: {outcome: REFUSED}}}
      - {send: {ShuntingAreaUpdate: {shunting_area_id: Sidings, active: false}}, unknown_track: {covers: loop 100-500}}
      - {call: {ClearUnknownArea: {track: loop 100-500}}, confirmed: true, answer: *done, unknown_track: {clear_of: loop}}
