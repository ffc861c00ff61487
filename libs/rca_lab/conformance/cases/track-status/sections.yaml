# The scenarios of Annex A, in annex-a/, are cases of TS-3 too.
format: rca-cases/1
railway: loop
scenario: {settings: {mode: hl3, track_status: {mute_s: 8, wait_integrity_s: 4}}}
anchors:
  occupied: &occupied {TtdStatus: {ttd_id: T-west, free: false}}
  start: &start {send: {<<: *occupied, PositionReports: {reports: [{front: west 350 up}]}}}
  none_free: &none_free {SectionStatus: {state: FREE}}
  done: &done {result: {outcome: DONE}}
given:
  - every_tick: {object_controller.LifeSign: {}}
    wait_s: 0.5
  - send:
      ElementStatus: [{element_id: P1, lie: LEFT}, {element_id: P2, lie: RIGHT}]
      TtdStatus:
        - {ttd_id: W.in, free: true}
        - {ttd_id: T-west, free: true}
        - {ttd_id: T-P1, free: true}
        - {ttd_id: T-main, free: true}
        - {ttd_id: T-loop, free: true}

cases:
  - title: Every VSS starts unknown
    requirement: TS-1
    given: []
    steps:
      - wait_s: 3
        never: *none_free
        state: &all_unknown {sections: {some: {section_id: T-west.1}, every: {state: UNKNOWN}}, trains: []}

  - title: A new configuration forgets sections and trains
    requirement: TS-1
    steps:
      - *start
      - {configure: true, wait_s: 1, never: *none_free, state: *all_unknown}

  - title: Updates come every second, though nothing changes
    requirement: TS-2
    steps:
      - {wait_s: 6, expect: {TrackStatusUpdate: {}}, every_s: 1}

  - title: A change does not wait for the next tick
    requirement: TS-2
    steps:
      - {send: *occupied, expect: {SectionStatus: {section_id: T-west.1, state: {not: FREE}}}}

  - title: A free TTD frees its VSS, and no others
    requirement: TS-3
    steps:
      - latest:
          SectionStatus: [{section_id: T-west.1, state: FREE}, {section_id: T-west.5, state: FREE}, {section_id: T-east.1, state: UNKNOWN}]

  - title: A train that starts its mission makes its VSS ambiguous
    requirement: TS-3
    steps:
      - <<: *start
        latest:
          SectionStatus:
            - {section_id: T-west.1, state: UNKNOWN}
            - {section_id: T-west.2, state: AMBIGUOUS, train_ids: [A]}
            - {section_id: T-west.3, state: UNKNOWN}

  - title: Each change names its transition
    requirement: TS-3
    reading: 16E042 asks only for the states. The console and `rca trace` show the rule.
    steps:
      - <<: *start
        expect: {SectionStatus: [{section_id: T-west.1, rule: 1A}, {section_id: T-west.2, rule: 5A}]}

  - title: A silent train's VSS becomes unknown
    requirement: TS-5
    steps:
      - *start
      - {wait_s: 7.5, never: {TrainLocation: {connected: false}}}
      - wait_s: 1
        expect: {TrainLocation: {train_id: A, connected: false}, SectionStatus: {section_id: T-west.2, state: UNKNOWN}}

  - title: A TTD is a section, and is free only while it is detected free
    requirement: TS-7
    scenario: {settings: {mode: ttd}}
    steps:
      - latest: {SectionStatus: [{section_id: T-west, state: FREE}, {section_id: T-east, state: UNKNOWN}]}
      - {send: *occupied, latest: {SectionStatus: {section_id: T-west, state: {not: FREE}}}}
      - send: {PositionReports: {reports: [{front: west 350 up}]}}
        latest: {SectionStatus: {section_id: T-west, state: {one_of: [OCCUPIED, AMBIGUOUS]}, train_ids: [A]}}
      - send: {TtdStatus: [{ttd_id: T-P1}, {ttd_id: T-main}], PositionReports: {reports: [{front: main 300 up}]}}
        wait_s: 1
        never: *none_free
      - {send: {TtdStatus: {ttd_id: T-west, free: true}}, latest: {SectionStatus: {section_id: T-west, state: FREE}}}

  - title: The object controller falls silent
    requirement: TS-8
    steps:
      - {every_tick: {}, wait_s: 2.5, latest: {SectionStatus: {section_id: T-west.1, state: FREE}}}
      - {wait_s: 1, latest: {SectionStatus: {section_id: T-west.1, state: UNKNOWN}}}

  - title: No VSS under the dispatcher's unknown area is free, whatever its TTD says
    requirement: TS-9
    steps:
      - call: {CreateUnknownArea: {area: {id: works, area: west 250-300}}}
        wait_s: 1
        answer: *done
        latest: {SectionStatus: {section_id: T-west.2, state: UNKNOWN}}
      - call: {ClearUnknownArea: {area_id: works}}
        confirmed: true
        answer: *done
        latest: {SectionStatus: {section_id: T-west.2, state: FREE}}

  - title: A faulty TTD is overridden only when that is confirmed
    requirement: TS-9
    steps:
      - send: *occupied
      - call: {OverrideTtd: {ttd_id: T-west, overridden: true}}
        confirmed: true
        answer: *done
        never: *none_free
        state: {overridden_ttd_ids: [T-west]}
      - {send: {TtdStatus: {ttd_id: T-west, free: true}}, state: {overridden_ttd_ids: []}}

  - title: A repeated TTD report does not make a train a ghost
    requirement: TS-10
    steps:
      - *start
      - {send: *occupied, wait_s: 1, latest: {SectionStatus: {section_id: T-west.2, state: AMBIGUOUS}}}

  - title: Malformed bytes are set aside, and a malformed call is rejected
    requirement: TS-10
    steps:
      - garble: [TtdStatus, PositionReports, Authority, Tick, Configuration, ClearUnknownAreaRequest, onboard.event_of_a_later_release]
        never: *none_free
      - {<<: *start, expect: {TrainLocation: {train_id: A}}}

  - title: Unknown fields are ignored
    requirement: TS-10
    unknown_fields: true
    steps:
      - {<<: *start, latest: {SectionStatus: [{section_id: T-west.2, state: AMBIGUOUS}, {section_id: T-main.1, state: FREE}]}}
