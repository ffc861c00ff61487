format: rca-cases/1
railway: yard
scenario: {settings: {object_controller: {occupied_delay_s: 0.5, free_delay_s: 2}}}
anchors:
  free: &free {TtdStatus: {ttd_id: T-west, free: true}}
  occupied: &occupied {TtdStatus: {ttd_id: T-west, free: false}}
  train_in: &train_in {AxleCounts: {ttd_id: T-west, axles_in: 4}}
  train_out: &train_out {AxleCounts: {ttd_id: T-west, axles_in: 4, axles_out: 4}}
given:
  - wait_s: 0.5
  - {send: {AxleCounts: {ttd_id: T-west}}, wait_s: 2.5}

cases:
  - title: A train enters
    requirement: OC-9
    steps:
      - {send: *train_in, wait_s: 0.5, expect: *occupied, state: {ttds: {some: {ttd_id: T-west, free: false}}}}

  - title: A section that is occupied from the start is reported so
    requirement: OC-9
    given: [{wait_s: 0.5}]
    steps:
      - {send: *train_in, wait_s: 0.5, expect: *occupied}

  - title: A disturbed counter shows occupied, though its counts are equal
    requirement: OC-9
    steps:
      - {send: {AxleCounts: {ttd_id: T-west, disturbed: true}}, wait_s: 0.5, expect: *occupied}
      - {wait_s: 4, never: *free}

  - title: More axles out than in is no proof of free track
    requirement: OC-9
    steps:
      - {send: {AxleCounts: {ttd_id: T-west, axles_out: 4}}, wait_s: 4, latest: *occupied}

  - title: An occupation that is shorter than the delay is reported all the same
    requirement: OC-9
    reading: The contract gives the delay, and does not say whether it may filter. A lost occupation would hide a vehicle.
    steps:
      - send: *train_in
      - {send: *train_out, wait_s: 3, expect: *occupied, latest: *free}

  - title: An empty section is reported free at the start
    requirement: OC-10
    given: [{wait_s: 0.5}]
    steps:
      - {send: {AxleCounts: {ttd_id: T-west}}, wait_s: 2.5, expect: *free, never: {TtdStatus: {ttd_id: T-east, free: true}}}

  - title: A train leaves
    requirement: OC-10
    steps:
      - {send: *train_in, wait_s: 1}
      - {send: {AxleCounts: {ttd_id: T-west, axles_in: 4, axles_out: 2}}, wait_s: 3, never: *free}
      - {send: *train_out, wait_s: 1.5, never: *free}
      - {wait_s: 1, expect: *free, state: {ttds: {some: {ttd_id: T-west, free: true}}}}

  - title: A second train enters before the delay is over
    requirement: OC-10
    steps:
      - {send: *train_in, wait_s: 1}
      - {send: *train_out, wait_s: 1}
      - {send: {AxleCounts: {ttd_id: T-west, axles_in: 8, axles_out: 4}}, wait_s: 4, never: *free}

  - title: Repeated counts are totals, and are not added up
    requirement: OC-11
    steps:
      - {send: *train_in, wait_s: 1}
      - {send: *train_in, wait_s: 1, never: *free}
      - {send: *train_out, wait_s: 1.5}
      - {send: *train_out, wait_s: 1, expect: *free}
