# A starts with its front at west 200. There are balise groups at west 363, 637, 910 and 990, and 10 m into each leg.
format: rca-cases/1
railway: loop
trains: [{}]
anchors:
  classic: &classic [{type: {locator: CLASSIC}}]
  placed: &placed {Fix: {fronts: {some: west 0-1000 up}}}
  to_72_kmh: &to_72_kmh {train: {acceleration_mps2: 1}, wait_s: 20, bounds_hold: true}
given:
  - send: {TrainAppeared: {train_id: A}}
    train: {path: "west 200-1000, loop"}
    wait_s: 1

cases:
  - title: A train with no stored position has none
    requirement: VL-1
    given: []
    steps:
      - {wait_s: 1, never: {Fix: {}}, state: {fixes: {fixes: []}}}
      - send: {TrainAppeared: {train_id: A}, SensorReadings: {readings: [{train_id: A}]}}
        expect: {Fix: {train_id: A, fronts: []}}

  - title: A new configuration forgets where trains were
    requirement: VL-1
    steps:
      - {configure: true, wait_s: 0.5, state: {fixes: {fixes: []}}}
      - send: {TrainAppeared: {train_id: A}, SensorReadings: {readings: [{train_id: A}]}}
        never: *placed

  - title: A train that is removed has no fix
    requirement: VL-1
    steps:
      - {train: {silent: true}, send: {TrainRemoved: {train_id: A}}, wait_s: 1, state: {fixes: {fixes: []}}}

  - title: Two trains get a fix each, at once
    requirement: VL-2
    trains: [{}, {id: B, start: east 600-500}]
    given: [{wait_s: 2}]
    steps:
      - send:
          TrainAppeared: [{train_id: A}, {train_id: B}]
          SensorReadings: {readings: [{train_id: A, stored_front: west 200 up}, {train_id: B, stored_front: east 500 down}]}
        expect:
          Fixes: &both
            time_s: 1.5
            fixes: {some: [{train_id: A, fronts: [west 199-201 up]}, {train_id: B, fronts: [east 499-501 down]}]}
        state: {fixes: *both}

  - title: A train that stands gets a fix on every tick too
    requirement: VL-2
    steps:
      - {wait_s: 3, expect: {Fix: {train_id: A}}, every_s: 0.5}

  - title: A train that is added during the run is located
    requirement: VL-2
    trains: []
    given: [{wait_s: 0.5}]
    steps:
      - send:
          TrainAdded: {train: {id: C}}
          TrainAppeared: {train_id: C}
          SensorReadings: {readings: [{train_id: C, stored_front: west 200 up}]}
        expect: {Fix: {train_id: C, fronts: [west 199-201 up]}}

  - title: A wheel that is 1.9 % too small, with balises and odometer alone
    requirement: VL-3
    trains: *classic
    steps:
      - {train: {wheel_error_percent: 1.9, satellites: false}}
      - *to_72_kmh
      - {train: {acceleration_mps2: -0.5}, wait_s: 20, bounds_hold: true, latest: {Fix: {train_id: A, fronts: [west up]}}}

  - title: A wheel that is 1.9 % too large, and no balise is read
    requirement: VL-3
    trains: *classic
    steps:
      - {train: {wheel_error_percent: -1.9, reads_balises: false, satellites: false}}
      - *to_72_kmh
      - {train: {acceleration_mps2: 0}, wait_s: 20, bounds_hold: true}

  - title: The wheel slips, and then slides
    requirement: VL-3
    steps:
      - {train: {acceleration_mps2: 1}, wait_s: 10, bounds_hold: true}
      - {train: {slip_percent: 15}, wait_s: 8, bounds_hold: true}
      - {train: {slip_percent: 0, acceleration_mps2: 0}, wait_s: 3, bounds_hold: true}
      - {train: {slip_percent: -20, acceleration_mps2: -1}, wait_s: 8, bounds_hold: true}

  - title: The satellites are lost
    requirement: VL-3
    steps:
      - {train: {wheel_error_percent: 1.5}}
      - *to_72_kmh
      - {train: {satellites: false, acceleration_mps2: 0}, wait_s: 15, bounds_hold: true}

  - title: A balise group narrows the bounds
    requirement: VL-4
    trains: *classic
    steps:
      # The front is then 28 m past the second group.
      - train: {acceleration_mps2: 1, satellites: false}
        wait_s: 30.5
        latest:
          Fix: {train_id: A, fronts: [west up], ahead_m: {at_most: 6.4}, behind_m: {at_most: 6.4}, speed_bound_kmh: {at_most: 4}}

  - title: With satellites, the bounds stay within 10 m though no balise is read
    requirement: VL-4
    reading: CLUG D2.1 ties the accuracy to the function and the speed. This is what the fused locator here achieves.
    steps:
      - {train: {reads_balises: false, wheel_error_percent: 1.5}}
      - *to_72_kmh
      - train: {acceleration_mps2: 0}
        wait_s: 20
        latest: {Fix: {train_id: A, fronts: [west up], ahead_m: {at_most: 10}, behind_m: {at_most: 10}}}

  - title: A train stands, runs and stands again
    requirement: VL-5
    steps:
      - latest: &standing {Fix: {train_id: A, movement: STANDSTILL, speed_mps: 0}}
      - {train: {acceleration_mps2: 1}, wait_s: 4, latest: {Fix: {train_id: A, movement: FORWARD, speed_mps: {at_least: 3}}}}
      - {train: {acceleration_mps2: -1}, wait_s: 4}
      - {train: {acceleration_mps2: 0}, wait_s: 2, latest: *standing}

  - title: A train rolls back
    requirement: VL-5
    steps:
      - train: {acceleration_mps2: -0.3}
        wait_s: 6
        bounds_hold: true
        latest: {Fix: {train_id: A, movement: BACKWARD, speed_mps: {at_most: -1}, travelled_m: {at_most: -4}}}

  - title: The leg is ambiguous until a balise group on it is read
    requirement: VL-6
    trains: [{start: west 850-950, type: {locator: CLASSIC}}]
    given: [{send: {TrainAppeared: {train_id: A}}, train: {path: "west 950-1000, loop", satellites: false}, wait_s: 1}]
    steps:
      - train: {acceleration_mps2: 1, reads_balises: false}
        wait_s: 12
        bounds_hold: true
        latest: {Fix: {train_id: A, ambiguous: true, fronts: {some: [main 15-30 up, loop 15-30 up]}}}
      - train: {acceleration_mps2: 0, reads_balises: true}
        wait_s: 7
        bounds_hold: true
        latest: {Fix: {train_id: A, ambiguous: false, fronts: [loop 100-112 up]}}

  - title: A repeated or late reading does not move the train
    requirement: VL-7
    steps:
      - {train: {acceleration_mps2: 1}, wait_s: 4}
      - send:
          SensorReadings:
            - {readings: [{train_id: A, odometer_m: 8, wheel_speed_mps: 4}]}
            - {time_s: 2.5, readings: [{train_id: A, odometer_m: 2, wheel_speed_mps: 2}]}
      - {wait_s: 4, bounds_hold: true}

  - title: Malformed bytes are set aside
    requirement: VL-7
    steps:
      - garble: [SensorReadings, TrainRemoved, Tick, Configuration, simulator.event_of_a_later_release]
      - {train: {acceleration_mps2: 1}, wait_s: 2, bounds_hold: true, expect: *placed}

  - title: Nonsense in one train's reading does not touch another's fix
    requirement: VL-7
    steps:
      - send:
          SensorReadings:
            readings:
              - {train_id: X, stored_front: nowhere 5 up, wheel_speed_mps: nan, balises: [{balise_id: none such}]}
              - {train_id: A}
        expect: {Fix: {train_id: A, fronts: [west 199-201 up]}}
        never: {Fix: {train_id: X, fronts: {not: []}}}

  - title: Unknown fields are ignored
    requirement: VL-7
    unknown_fields: true
    steps:
      - {train: {acceleration_mps2: 1}, wait_s: 3, bounds_hold: true, expect: *placed}
