format: rca-cases/1
railway: yard
scenario: {settings: {object_controller: {point_timeout_s: 6}}}
anchors:
  to_right: &to_right {MoveElement: {element_id: J, lie: RIGHT}}
  runs_right: &runs_right {MotorOrder: {element_id: J, lie: RIGHT}}
  runs_at_all: &runs_at_all {MotorOrder: {lie: {not: UNSPECIFIED}}}
given:
  - wait_s: 0.5
  - send: {BladeContacts: [{element_id: J, lie: LEFT}, {element_id: D, lie: APPLIED}]}

cases:
  - title: Nothing is shown before the field has reported
    requirement: OC-1
    given: []
    steps:
      - wait_s: 5
        never: {ElementStatus: {lie: {not: UNSPECIFIED}}, TtdStatus: {free: true}, <<: *runs_at_all}
        state: {elements: {every: {lie: UNSPECIFIED}}, ttds: {every: {free: false}}}

  - title: A new configuration forgets positions, sections and moves
    requirement: OC-1
    steps:
      - send: {AxleCounts: {ttd_id: T-west}, <<: *to_right}
        wait_s: 2
      - configure: true
        wait_s: 8
        never: {ElementStatus: {lie: {not: UNSPECIFIED}}, TtdStatus: {free: true}, MoveTimedOut: {}}
        state: {elements: {every: {lie: UNSPECIFIED}}, ttds: {every: {free: false}}}

  - title: Life signs come every second
    requirement: OC-2
    steps:
      - {wait_s: 6, expect: {object_controller.LifeSign: {}}, every_s: 1}

  - title: They do so too with a tick that does not divide a second
    requirement: OC-2
    scenario: {settings: {tick_s: 0.3}}
    steps:
      - {wait_s: 6, expect: {object_controller.LifeSign: {}}, every_s: 1}

  - title: The first contacts are reported
    requirement: OC-3
    given: [{wait_s: 0.5}]
    steps:
      - send: {BladeContacts: [{element_id: K, lie: RIGHT}, {element_id: D, lie: APPLIED}]}
        expect: {ElementStatus: [{element_id: K, lie: RIGHT, trailed: false}, {element_id: D, lie: APPLIED}]}
        state: {elements: {some: [{element_id: K, lie: RIGHT}, {element_id: D, lie: APPLIED}]}}

  - title: Supervision is lost, and comes back
    requirement: OC-3
    steps:
      - send: {BladeContacts: {element_id: J, lie: UNSPECIFIED}}
        expect: {ElementStatus: {element_id: J, lie: UNSPECIFIED, trailed: false}}
      - send: {BladeContacts: {element_id: J, lie: LEFT}}
        expect: {ElementStatus: {element_id: J, lie: LEFT}}

  - title: A commanded position is not reported before the contacts show it
    requirement: OC-3
    steps:
      - {send: *to_right, wait_s: 5, never: {ElementStatus: {element_id: J, lie: RIGHT}}}

  - title: A point moves
    requirement: OC-4
    steps:
      - {send: *to_right, expect: *runs_right}
      - send: {BladeContacts: {element_id: J, lie: UNSPECIFIED}}
        wait_s: 4
        latest: *runs_right
      - send: {BladeContacts: {element_id: J, lie: RIGHT}}
        expect: {ElementStatus: {element_id: J, lie: RIGHT}, MotorOrder: {element_id: J, lie: UNSPECIFIED}}
      - {wait_s: 4, never: {MoveTimedOut: {}}}

  - title: A derailer moves
    requirement: OC-4
    steps:
      - send: {MoveElement: {element_id: D, lie: REMOVED}}
        expect: {MotorOrder: {element_id: D, lie: REMOVED}}
        never: {MotorOrder: {element_id: J}}
      - send: {BladeContacts: [{element_id: D, lie: UNSPECIFIED}, {element_id: D, lie: REMOVED}]}
        latest: {ElementStatus: {element_id: D, lie: REMOVED}, MotorOrder: {element_id: D, lie: UNSPECIFIED}}

  - title: A move is reversed half way
    requirement: OC-4
    steps:
      - send: {<<: *to_right, BladeContacts: {element_id: J, lie: UNSPECIFIED}}
        wait_s: 1
      - send: {MoveElement: {element_id: J, lie: LEFT}}
        latest: {MotorOrder: {element_id: J, lie: LEFT}}

  - title: A move that is taken back before the blades leave is reported as ended
    requirement: OC-4
    reading: RCA.Doc.62 has no such scenario. Without a report, the DPS group would stay PROCESSING.
    steps:
      - send: *to_right
      - send: {MoveElement: {element_id: J, lie: LEFT}}
        expect: {ElementStatus: {element_id: J, lie: LEFT}}
        latest: {MotorOrder: {element_id: J, lie: {one_of: [UNSPECIFIED, LEFT]}}}

  - title: A command to the present position does nothing
    requirement: OC-5
    steps:
      - send: {MoveElement: {element_id: J, lie: LEFT}}
        wait_s: 8
        never: {ElementStatus: {element_id: J}, MoveTimedOut: {}, <<: *runs_at_all}

  - title: A stuck point times out, and is tried again
    requirement: OC-6
    steps:
      - send: {<<: *to_right, BladeContacts: {element_id: J, lie: UNSPECIFIED}}
        wait_s: 5.5
        never: {MoveTimedOut: {}}
      - wait_s: 1
        expect: {MoveTimedOut: {element_id: J}, MotorOrder: {element_id: J, lie: UNSPECIFIED}}
      - {send: *to_right, wait_s: 5.5, expect: *runs_right, never: {MoveTimedOut: {}}}
      - {wait_s: 1, expect: {MoveTimedOut: {element_id: J}}}

  - title: A point that never left its position reports it again after the timeout
    requirement: OC-6
    reading: RCA.Doc.62 4.3.6.3 covers only blades that have left. The report returns the point to service.
    steps:
      - send: *to_right
        wait_s: 7
        expect: {MoveTimedOut: {element_id: J}, ElementStatus: {element_id: J, lie: LEFT}}
        in_order: true

  - title: The link breaks, and is mended
    requirement: OC-7
    steps:
      - send: {FieldCable: {element_id: J, intact: false}}
        expect: {ElementLink: {element_id: J, connected: false}}
      - send: {<<: *to_right, BladeContacts: {element_id: J, lie: LEFT}}
        wait_s: 1
        never: {ElementStatus: {element_id: J, lie: {not: UNSPECIFIED}}, <<: *runs_at_all}
      - send: {FieldCable: {element_id: J, intact: true}}
        wait_s: 1
        expect: {ElementLink: {element_id: J, connected: true}, ElementStatus: {element_id: J, lie: LEFT}}
        in_order: true
        never: *runs_at_all

  - title: What changed while the link was down is reported when it is back
    requirement: OC-7
    steps:
      - send: {FieldCable: {element_id: J, intact: false}, BladeContacts: {element_id: J, lie: UNSPECIFIED}}
      - send: {FieldCable: {element_id: J, intact: true}}
        expect: {ElementStatus: {element_id: J, lie: UNSPECIFIED}}
        never: {ElementStatus: {element_id: J, lie: LEFT}}

  - title: A point is trailed, and put right
    requirement: OC-8
    steps:
      - send: {BladeContacts: {element_id: J, lie: RIGHT, trailed: true}}
        expect: {ElementStatus: {element_id: J, lie: UNSPECIFIED, trailed: true}}
      - send: {ResetElement: {element_id: J}, BladeContacts: {element_id: J, lie: LEFT}}
        expect: {ElementStatus: {element_id: J, lie: LEFT, trailed: false}}

  - title: A trailed point is not driven
    requirement: OC-8
    reading: RCA.Doc.62 4.3.6.7 does not say. The safety logic refuses such a move before it comes here.
    steps:
      - send: {BladeContacts: {element_id: J, trailed: true}}
      - {send: *to_right, wait_s: 1, never: *runs_at_all}

  - title: A repeated command does not put off the timeout
    requirement: OC-11
    steps:
      - {send: *to_right, wait_s: 4}
      - {send: *to_right, wait_s: 2.5, expect: {MoveTimedOut: {element_id: J}}}

  - title: An end position that comes after the timeout is reported
    requirement: OC-11
    steps:
      - send: {<<: *to_right, BladeContacts: {element_id: J, lie: UNSPECIFIED}}
        wait_s: 7
      - send: {BladeContacts: {element_id: J, lie: RIGHT}}
        expect: {ElementStatus: {element_id: J, lie: RIGHT}}

  - title: Malformed bytes are set aside
    requirement: OC-11
    steps:
      - garble: [MoveElement, BladeContacts, AxleCounts, Tick, Configuration, simulator.event_of_a_later_release]
        never: {ElementStatus: {}, TtdStatus: {}, <<: *runs_at_all}
      - {send: *to_right, expect: *runs_right}

  - title: Unknown elements and impossible positions drive nothing
    requirement: OC-11
    steps:
      - send:
          MoveElement: [{element_id: X, lie: LEFT}, {element_id: J, lie: REMOVED}, {element_id: J, lie: 99}, {}]
          BladeContacts: {element_id: X, lie: LEFT}
          AxleCounts: {ttd_id: X}
        wait_s: 2
        never: {ElementStatus: {element_id: X}, TtdStatus: {ttd_id: X}, <<: *runs_at_all}
      - {send: *to_right, expect: *runs_right}

  - title: Unknown fields are ignored
    requirement: OC-11
    unknown_fields: true
    steps:
      - {send: *to_right, expect: *runs_right, latest: {ElementStatus: {element_id: J, lie: LEFT}}}
