# The line has no train detection, unless a case says so. The dispatcher has declared it clear, and A has an authority.
format: rca-cases/1
railway: loop
scenario:
  settings: {track_status: {mute_s: 8, wait_integrity_s: 4}}
  layout: {defaults: {train_detection: false}}
anchors:
  done: &done {result: {outcome: DONE}}
  refused: &refused {result: {outcome: REFUSED}}
  running: &running {mode: FULL_SUPERVISION, authority_number: 1, speed_kmh: 60}
  works: &works {call: {CreateUnknownArea: {area: {id: works, area: east 200-300}}}, answer: *done}
given:
  - every_tick: {object_controller.LifeSign: {}}
    wait_s: 0.5
  - send: {PositionReports: {reports: [{front: west 200 up}]}}
  - {call: {InitialiseTrack: {}}, confirmed: true, answer: *done}
  - send: {Authority: {extent: west 100-800, overlap: west 800-820}}
    wait_s: 1

cases:
  - title: In moving block the first update makes all track unknown
    requirement: TS-1
    given: []
    steps:
      - {wait_s: 0.5, unknown_track: {covers: "west, main, loop, east"}}

  - title: A train's location includes its confidence interval
    requirement: TS-4
    steps:
      - send: {PositionReports: {reports: [{<<: *running, front: west 300 up, ahead_m: 7, behind_m: 5}]}}
        expect:
          TrainLocation: &located
            {train_id: A, extent: west 195-307, front_doubt_m: 12, integer: true, connected: true, speed_kmh: 60, authority_number: 1}
        state: {trains: [*located]}

  - title: It runs back over a point as the point lies
    requirement: TS-4
    steps:
      - send:
          ElementStatus: {element_id: P2, lie: LEFT}
          PositionReports: {reports: [{train_id: B, front: east 40 up}]}
        expect: {TrainLocation: {train_id: B, extent: "loop 540-600, east 0-40"}}

  - title: Without a new confirmation, a train stays integer only until its timer expires
    requirement: TS-4
    steps:
      - send: &no_information {PositionReports: {reports: [{<<: *running, front: west 300 up, integrity: UNSPECIFIED}]}}
        latest: {TrainLocation: {train_id: A, integer: true, extent: {covers: west 100-300}}}
      - wait_s: 4
      - {send: *no_information, latest: {TrainLocation: {train_id: A, integer: false}}}

  - title: A changed length ends integrity
    requirement: TS-4
    steps:
      - send: {PositionReports: {reports: [{front: west 200 up, length_m: 60}]}}
        latest: {TrainLocation: {train_id: A, integer: false, length_m: 60}}
        unknown_track: {covers: west 100-140}

  - title: A train that is handed over is removed
    requirement: TS-4
    steps:
      - send: {PositionReports: {reports: [{train_id: B, front: E.out 300 up}]}}
      - send: {TrainHandedOver: {train_id: B}}
        expect: {TrackStatusUpdate: {removed_train_ids: [B]}}
        state: {trains: [{train_id: A}]}

  - title: A silent train may be anywhere up to the end of its authority
    requirement: TS-5
    steps:
      - send: {PositionReports: {reports: [{<<: *running, front: west 300 up}]}}
        wait_s: 7.5
        unknown_track: {clear_of: west}
      - wait_s: 1
        expect: {TrainLocation: {train_id: A, connected: false}}
        unknown_track: {covers: west 200-800, clear_of: "west 900-1000, main"}

  - title: When it reconnects as an integer train, that track is clear again
    requirement: TS-5
    reading: X2Rail-1 D5.2 leaves the recovery to the system. This follows 16E042 3.8.2.
    steps:
      - wait_s: 9
      - send: {PositionReports: {reports: [{<<: *running, front: west 400 up}]}}
        expect: {TrainLocation: {train_id: A, connected: true}}
        unknown_track: {clear_of: west}

  - title: An integer train leaves nothing behind
    requirement: TS-6
    steps:
      - send: {PositionReports: {reports: [{<<: *running, front: west 500 up}]}}
        unknown_track: {clear_of: "west, main, loop, east"}

  - title: A train that has lost its integrity leaves unknown track behind
    requirement: TS-6
    steps:
      - send: {PositionReports: {reports: [{<<: *running, front: west 500 up, integrity: LOST}]}}
        latest: {TrainLocation: {train_id: A, integer: false}}
        unknown_track: {covers: west 100-400, clear_of: west 600-1000}

  - title: A train that ends its mission is unknown track, with a margin
    requirement: TS-6
    steps:
      - send: {EndOfMission: {train_id: A}}
        expect: {TrackStatusUpdate: {removed_train_ids: [A]}}
        unknown_track: {covers: west 97-203, clear_of: "west 900-1000, main"}

  - title: A TTD that becomes occupied with no train to account for it is unknown track
    requirement: TS-6
    scenario: {layout: {defaults: {train_detection: true}}}
    given: [{every_tick: {object_controller.LifeSign: {}}, wait_s: 0.5}]
    steps:
      - {send: {TtdStatus: {ttd_id: T-main, free: true}}, unknown_track: {clear_of: main 40-560}}
      - {send: {TtdStatus: {ttd_id: T-main, free: false}}, wait_s: 2.5, unknown_track: {covers: main 40-560}}

  - title: Initialising needs its confirming step, and keeps the dispatcher's areas
    requirement: TS-9
    given: [{wait_s: 0.5}]
    steps:
      - *works
      - {call: {InitialiseTrack: {}}, answer: {result: {outcome: NEEDS_CONFIRMATION}}, unknown_track: {covers: "west, east"}}
      - call: {InitialiseTrack: {}}
        confirmed: true
        answer: *done
        unknown_track: {covers: east 200-300, clear_of: "west, main, east 0-200"}

  - title: An unknown area is created, extended and cleared
    requirement: TS-9
    steps:
      - {<<: *works, expect: {UnknownArea: {id: works}}}
      - call: {ExtendUnknownArea: {area_id: works, track: east 300-350}}
        answer: *done
        unknown_track: {covers: east 200-350}
      - call: &clear {ClearUnknownArea: {area_id: works}}
        answer: {result: {outcome: NEEDS_CONFIRMATION}}
        unknown_track: {covers: east 200-350}
      - {call: *clear, confirmed: true, answer: *done, unknown_track: {clear_of: east}}

  - title: An integer train sweeps only an area that is sweepable
    requirement: TS-9
    steps:
      - {call: {CreateUnknownArea: {area: {id: swept, area: west 250-300, sweepable: true}}}, answer: *done}
      - {call: {CreateUnknownArea: {area: {id: kept, area: west 350-400}}}, answer: *done}
      - send: {PositionReports: {reports: [{<<: *running, front: west 320 up}, {<<: *running, front: west 600 up}]}}
        unknown_track: {covers: west 350-400, clear_of: west 250-300}

  - title: A position that the dispatcher enters is unknown track
    requirement: TS-9
    steps:
      - {call: {EnterTrainPosition: {train_id: B, track: loop 100-300}}, answer: *done, unknown_track: {covers: loop 100-300}}

  - title: Track on which a silent train may be is not cleared
    requirement: TS-9
    steps:
      - wait_s: 9
      - {call: {ClearUnknownArea: {track: west 400-500}}, answer: *refused, unknown_track: {covers: west 400-500}}

  - title: Commands that cannot be carried out are refused
    requirement: TS-9
    steps:
      - *works
      - {<<: *works, answer: *refused}
      - {call: {CreateUnknownArea: {area: {id: a/b, area: east 0-10}}}, answer: *refused}
      - {call: {CreateUnknownArea: {area: {id: off, area: nowhere 0-10}}}, answer: *refused}
      - {call: {ExtendUnknownArea: {area_id: X, track: east 0-10}}, answer: *refused}
      - {call: {ClearUnknownArea: {area_id: X}}, answer: *refused}
      - {call: {OverrideTtd: {ttd_id: X, overridden: true}}, answer: *refused}
      - {call: {EnterTrainPosition: {train_id: B}}, answer: *refused, unknown_track: {within: "east 200-300, W.in, W.out, E.in, E.out"}}

  - title: A repeated command gets its first answer
    requirement: TS-10
    steps:
      - &once {call: {CreateUnknownArea: {request_id: once, area: {id: works, area: east 200-300}}}, answer: *done}
      - *once

  - title: A late report does not move a train back
    requirement: TS-10
    steps:
      - send: {PositionReports: {reports: [{<<: *running, front: west 500 up}]}}
      - send: {PositionReports: {reports: [{<<: *running, front: west 300 up, time_s: 0.5}]}}
        latest: {TrainLocation: {train_id: A, extent: {covers: west 400-500}}}

  - title: Nonsense about unknown track and trains frees nothing
    requirement: TS-10
    steps:
      - *works
      - send:
          PositionReports: {reports: [{train_id: X, front: nowhere 10 up}, {train_id: Y, front: west 99999 up}, {}]}
          TtdStatus: {ttd_id: X, free: true}
          EndOfMission: {train_id: Z}
          Authority: {train_id: Z, extent: nowhere 0-10}
        wait_s: 1
        unknown_track: {covers: east 200-300}
        state: {trains: {some: {train_id: A, extent: {covers: west 100-200}}}}
