format: rca-cases/1
railway: yard
trains: [{start: W.in 2800-2900}]

cases:
  - title: A permission over the junction comes with a risk path towards the yard
    requirement: PE-9
    steps:
      - every_tick: {TrackStatusUpdate: {}, safety_logic.LifeSign: {}}
        send:
          DpsGroupUpdate:
            - {group_id: J, state: READY, dps: [{dps_id: J.left, driveability: FULL}, {dps_id: J.right, driveability: NONE}]}
            - {group_id: K, state: READY, dps: [{dps_id: K.left, driveability: NONE}, {dps_id: K.right, driveability: FULL}]}
            - {group_id: D, state: READY, dps: [{dps_id: D, driveability: NONE}]}
          TrackStatusUpdate: {trains: [{extent: west 700-800, speed_kmh: 60}]}
        wait_s: 5
        expect: {Permission: {train_id: A, extent: {ends_on: east}}}
        never: {Permission: {extent: {ends_on: east}, risk_paths: {none: {allocation_section_id: J.right, area: {covers: link 35-250}}}}}
