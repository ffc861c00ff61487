# The requirements behind traceability.md, in this project's words. Tests name them with pytest.mark.covers.
#
# A requirement is its summary alone, or has these keys:
#   says      the summary
#   people    what only people can do
#   tested    beside `people`: the part that the tests cover
#   lacks     what software could do and the product does not
#   reading   how the product meets it, where that is not to the letter
#   void      why there is nothing to verify

- title: VSS transitions
  intro: >-
    The sub-conditions of *Hybrid ERTMS/ETCS Level 3* (16E042, version 1A), Table 2. The table cannot be implemented to
    the letter. Each is tested where it fires and where it just fails to, in both directions.
  requirements:
    HL3-1A:
      says: "Free to unknown: an occupation that nothing explains"
      reading: &table "See [the readings](hybrid-level-3.md#readings-of-table-2)."
    HL3-1B: "Free to unknown: ahead of a silent train, in its authority"
    HL3-1C:
      says: "Free to unknown: a disconnection spreads within its TTD"
      reading: *table
    HL3-1D:
      says: "Free to unknown: a disconnection spreads to other TTDs"
      reading: *table
    HL3-1E:
      says: "Free to unknown: lost integrity spreads"
      reading: *table
    HL3-1F:
      says: "Free to unknown: a ghost train spreads"
      reading: *table
    HL3-2A:
      says: "Free to occupied: a train comes from an occupied VSS"
      reading: *table
    HL3-2B:
      says: "Free to occupied: such a train jumps"
      reading: *table
    HL3-3A: "Free to ambiguous: any other train comes"
    HL3-3B: "Free to ambiguous: such a train jumps"
    HL3-4A: "Unknown to free: by train detection"
    HL3-4B:
      says: "Unknown to free: ahead of a train that is back"
      reading: *table
    HL3-4C:
      says: "Unknown to free: behind a train that is back"
      reading: *table
    HL3-5A:
      says: "Unknown to ambiguous: a train is there"
      reading: *table
    HL3-6A: "Occupied to free: by train detection"
    HL3-6B:
      says: "Occupied to free: a whole train has gone"
      reading: *table
    HL3-7A: "Occupied to unknown: silence or End of Mission"
    HL3-7B:
      says: "Occupied to unknown: a train that may have parted has gone"
      reading: *table
    HL3-8A: "Occupied to ambiguous: its train may have parted"
    HL3-8B:
      says: "Occupied to ambiguous: unknown track behind"
      reading: *table
    HL3-8C:
      says: "Occupied to ambiguous: a second train"
      reading: *table
    HL3-9A: "Ambiguous to free: by train detection"
    HL3-9B:
      says: "Ambiguous to free: left while shadow timer A runs"
      reading: *table
    HL3-10A: "Ambiguous to unknown: the last train has gone"
    HL3-10B: "Ambiguous to unknown: silence or End of Mission"
    HL3-11A:
      says: "Ambiguous to occupied: the shadow check passes by timer A"
      reading: *table
    HL3-11B:
      says: "Ambiguous to occupied: the shadow check passes by timer B"
      reading: *table
    HL3-12A:
      says: "Unknown to occupied: a whole train is back"
      reading: *table
    HL3-12B:
      says: "Unknown to occupied: a train sweeps it"
      reading: *table

- title: Timers
  intro: 16E042, 3.4.
  requirements:
    HL3-mute: Time since a train was heard
    HL3-wait-integrity: Time since it confirmed its integrity
    HL3-shadow-a: Time since an ambiguous TTD became free
    HL3-shadow-b: Time since a train reported leaving one
    HL3-disconnect-propagation:
      says: Time until a silent train may have moved
      lacks: &one-value "It can be set by place, but not by direction (3.4.2.5)."
    HL3-ghost-propagation:
      says: Time until a ghost train may have moved
      lacks: *one-value
      reading: &both "It starts when the TTD has neither a train nor an authority. Either alone would make every train a ghost."
    HL3-integrity-loss-propagation:
      says: Time until a lost part may have rolled
      lacks: *one-value

- title: The case study
  intro: "*The Hybrid ERTMS/ETCS Level 3 Case Study* (ABZ 2018). Its assumptions and requirements share one numbering."
  requirements:
    ASM-1:
      says: One straight track, one direction
      reading: The product does not rely on it. Such lines are tested in each direction.
    ASM-2: TTDs divide the track
    ASM-3: VSS divide each TTD
    ASM-4: A TTD has two states
    ASM-5:
      says: A TTD is free just when it is empty
      reading: Reports come after a delay, and a disturbed TTD shows occupied.
    REQ-6: A VSS has four states
    REQ-7:
      says: Free means no train
      reading: A train may be on a free VSS within its own authority, since reports lag (16E042 Annex A, step 3.5).
    REQ-8: Occupied means one train
    REQ-9: Ambiguous means a train, and doubt
    REQ-10: Unknown means nothing is proven
    REQ-11: Three kinds of train mix
    REQ-12: With integrity monitoring, a train holds the VSS under it
    REQ-13: Without it, also those behind it in the TTD
    REQ-14: Without ETCS, whole TTDs
    ASM-15:
      says: Unfitted trains are authorised TTD by TTD
      reading: An authority may end anywhere, but needs and claims each whole TTD that it touches.
    ASM-16:
      says: ETCS trains are authorised VSS by VSS
      reading: An authority may end anywhere, but needs and claims each whole VSS that it touches.
    ASM-17:
      says: Authorities do not overlap
      reading: One on sight may reach into that of a train which has to stand.
    REQ-18: Timers have start events
    REQ-19: Timers may have stop events
    REQ-20:
      says: A timer without one runs out, and can start again
      reading: An expiry acts once. A timer that stayed expired would spread unknown track for ever.
    REQ-21: &fitted
      says: A mute timer for each train
      reading: An unfitted train has none.
    REQ-22:
      says: The mute timer always runs
      reading: In an active radio hole, the hole's own time takes over when it expires.
    REQ-23:
      says: Hearing the train resets it
      reading: Only a position report does, and not one that is repeated or overtaken.
    REQ-24:
      <<: *fitted
      says: A wait integrity timer for each train
    REQ-25:
      says: The wait integrity timer always runs
      reading: It runs while the train is integer. After that its expiry would change nothing.
    REQ-26: A confirmation of the same length resets it
    REQ-27: A disconnect propagation timer for each VSS
    REQ-28:
      says: The mute timer's expiry starts it
      reading: So does an End of Mission.
    REQ-29: Reconnection stops it
    REQ-30: A ghost propagation timer for each TTD
    REQ-31:
      says: An unexplained occupation starts it
      reading: *both
    REQ-32: Nothing stops it
    REQ-33: A ghost train is seen only by detection
    REQ-34: A shadow train is one that follows a whole train
    REQ-35: A train is lost when its mute timer expires
    REQ-36: A report brings it back

- title: Route setting functions
  intro: >-
    *APS Concept: Route setting and route protection* (RCA.Doc.62, version 1.0): the tables of 4.3.3 and 5.6.6, and three
    functions that only its Figures 5, 7 and 40 name. The document does not number them, so the ids are this project's.
  requirements:
    DPS-syntax: A group request is well formed
    DPS-existence: The group and its sections exist
    DPS-clear: No vehicle is on the group
    DPS-extent-conflict: No permission runs over it
    DPS-risk-buffer-conflict: No risk buffer lies on it
    DPS-risk-path-conflict: It protects no flank
    DPS-grant: A request that passes is granted
    DPS-reject: Any other is refused
    DPS-to-point-demand: A request becomes a possible position of the element
    DPS-command-machine: The point machine is driven
    DPS-report-machine: Its position is reported
    DPS-to-group-update: A report becomes the group's state
    DPS-timeout: A move that takes too long is given up
    DPS-supervise-link: The link to the element is watched
    MP-syntax: A permission request is well formed
    MP-existence: Its train and track exist
    MP-controlled-area: Junctions that only controlled track leads to are found
    MP-build-risk-paths: Risk paths are searched for
    MP-search-limit: The search is bounded
    MP-risk-paths-provided: Each needed risk path was requested
    MP-repelling-state: What ends one does protect
    MP-risk-path-clear: No vehicle or permission is on one

- title: Reject codes
  intro: >-
    RCA.Doc.62, 4.3.4 and 5.6.7. It spells one of them `RECALCULATE_IN_EXTENTION`.
    [The safety logic's checks](safety-checks.md) says exactly when each is given.
  requirements:
    DPS_SYNTAX: A malformed group request
    UNKNOWN_DPSGROUP: No such group
    UNKNOWN_DPS: No such section
    DPS_OCCUPIED: A vehicle on the group
    DPS_IN_MP_EXTENT: A permission over it
    DPS_IN_RISK_BUFFER: A risk buffer over it
    DPS_SECURING_RISKPATH: It protects a flank
    DPS_GROUP_DISTURBED: The element is trailed
    DPS_STATE_CONFLICT: An impossible position
    DPS_NETWORK_FAILURE: No link to the element
    SYNTAX: A malformed permission request
    INCONSISTENT_WITH_MOB: It does not fit its train
    INVALID_TOPOLOGY: It does not fit the track
    MOB_SUITABILITY_FAILURE: The train may not go there
    SPEED_PROFILE_VIOLATION: Faster than the line
    URA_SPEED_VIOLATION: Faster than a restriction
    SAFETY_RESPONSIBILITY_PROFILE_INVALID: A mode that is not allowed there
    CHANGE_IN_EXTENSION: An extension gives up track
    RECALCULATE_IN_EXTENSION: An extension alters speeds or modes
    UPGRADE_CONFLICT: An upgrade is more restrictive
    PATH_OCCUPIED: A vehicle on the extent
    RISK_BUFFER_PATH_OCCUPIED: A vehicle on the risk buffer
    AS_OCCUPIED: A vehicle fouls it
    EXTENT_CONFLICT: Another permission on the extent
    EXTENT_AS_CONFLICT: Another fouls the extent
    RISK_BUFFER_CONFLICT: Another on the risk buffer
    RISK_BUFFER_AS_CONFLICT: Another fouls the risk buffer
    RISK_BUFFER_TOO_SHORT: Too little risk buffer
    DPS_DRIVABILITY_CONFLICT: An element is not set for it
    RISK_PATH_MISSING: A risk path is left out
    RISK_PATH_OCCUPIED: A vehicle on a risk path
    RISK_PATH_CONFLICT: A permission on a risk path
    UNPROTECTED_RISKPATH: Nothing ends a risk path
    MOB_NOT_INTEGER: The protecting train may have parted
    PROHIBITION_ZONE_NOT_ACTIVATED: The protecting zone is off
    SEARCH_LIMIT_REACHED: Too many branches

- title: Operational rules
  intro: >-
    *Moving Block Operational and Engineering Rules* (X2Rail-1 D5.2), chapter 6. These rules address drivers and
    dispatchers, and most refer to national procedures. The tests cover the command or call, the system's reaction, and
    what the simulated driver and dispatcher do.
  requirements:
    OPE-Generic-1: The dispatcher clears unknown track
    OPE-Generic-2: A driver confirms integrity only by a procedure
    OPE-Generic-3: A driver says where the train is, when asked
    OPE-Generic-4:
      says: A driver finds and enters the train's length safely
      people: A driver measures the train. No wrong entry is simulated.
      tested: the new length is reported after splitting and joining.
    OPE-Generic-5: No moves in stand-by
    OPE-Generic-6: The dispatcher makes track unknown, sweepable or not
    OPE-TrackInit-1:
      says: There is a procedure for starting the trackside
      people: The infrastructure manager writes it.
      tested: all track starts unknown, and the commands for a restart work.
    OPE-TrackInit-2: Trains and obstructions are entered
    OPE-TrackInit-3: The rest is then declared clear
    OPE-TrackInit-4:
      says: All trains stand before a restart
      lacks: One command stops them all, but nothing confirms that they stand, and a restart is taken while they move.
    OPE-TrackInit-5:
      says: Someone confirms that initialisation is complete
      lacks: >-
        That is awaited only after a restart. At the start of a run, track that train detection shows free is used
        without it.
    OPE-StartTrain-1: A driver checks the integrity monitor at the start
    OPE-StartTrain-2:
      says: There are rules for moving without integrity
      people: The infrastructure manager writes them.
      tested: each choice of who allows it, and the unknown track that such a train leaves.
    OPE-StartTrain-3:
      says: A train with no position moves only to find one
      reading: There is no Override. The move is staff-responsible, once a position has been entered.
    OPE-StartTrain-4: The dispatcher learns from the driver where such a train is
    OPE-StartTrain-5: The dispatcher enters that position
    OPE-LevelTrans-1:
      says: With a failed monitor, a train enters only with leave
      reading: "The trackside holds it back, where `without_integrity` is `dispatcher`. By default it needs no leave."
    OPE-LevelTrans-2:
      says: The dispatcher decides on that leave
      reading: The train then gets an ordinary authority, and does not use Override.
    OPE-OS-1:
      says: A driver sweeps by a procedure
      people: The railway writes the procedure, and the driver makes its checks.
      tested: the on-sight speed is kept, and the train stops short of a vehicle.
    OPE-OS-2:
      says: A driver reports whether branches are clear
      lacks: >-
        The simulated driver is not asked and does not look. In moving block, track status infers that a leg is clear
        up to its fouling point, because the train has passed it.
    OPE-OS-3: The dispatcher clears those branches
    OPE-OS-4:
      says: The dispatcher tells the driver what to check on sight
      lacks: The dispatcher is shown what to pass on, but no advice reaches the simulated driver.
    OPE-OS-5: The dispatcher accepts or refuses a run into unknown track
    OPE-SH-1: The dispatcher activates a shunting area
    OPE-SH-2: The dispatcher deactivates it
    OPE-SH-3: The dispatcher lets a train into it
    OPE-LossComms-1: A train without radio is moved under protection
    OPE-LossComms-2: The dispatcher activates a radio hole
    OPE-LossComms-3: The dispatcher deactivates it
    OPE-LossComms-4: The dispatcher acts on a train that is overdue there
    OPE-LossTI-1:
      says: The dispatcher protects the place where a train may have parted
      reading: >-
        The trackside does that by itself, and raises an alarm. A person can add unknown areas and emergency stops; the
        simulated dispatcher adds none.
    OPE-LossTI-2: A driver acts on lost integrity
    OPE-REC-1: The driver of a rescue confirms integrity at a stop

- title: Engineering rules
  intro: >-
    X2Rail-1 D5.2, chapter 7. Where a rule has the infrastructure manager choose a value or a place, the tests cover
    the setting or the finding of `rca check`.
  requirements:
    ENG-Generic-1:
      says: Authorities are not extended needlessly often
      reading: A shorter extension is sent only to a train that stands, or where no longer one is in prospect.
    ENG-Generic-2:
      says: Places where no authority leaves a train standing
      lacks: >-
        Only plan execution keeps to them. The safety logic does not check them, and ignores them when it cuts an
        authority back.
    ENG-Generic-3: Release points beyond junctions
    ENG-Generic-4: The longest unknown area that clears by itself
    ENG-Generic-5:
      says: Position doubt should not lock points
      people: The engineer weighs where more balises or train detection are worth it.
      tested: "`rca check` finds such platforms."
    ENG-Generic-6:
      says: Margins round a train's location
      lacks: The rear margin has one value for a line. The only one at the front is that of ENG-EoM-1.
    ENG-Generic-7:
      says: Rules for virtual blocks and the ends of authorities
      people: The infrastructure manager writes them.
      tested: listed VSS borders are used, `rca plan-vss` proposes some, and authorities claim whole sections.
    ENG-Generic-8: The time until an unexplained TTD is unknown
    ENG-Generic-9: Whether a faulty TTD may count as clear
    ENG-TrackInit-1:
      says: What is stored, and for how long it is trusted
      lacks: The age can be set. What is stored cannot be chosen, and all of it has the same age limit.
    ENG-StartTrain-1: Whether a train without integrity gets an authority
    ENG-StartTrain-2:
      says: The length of the shortest vehicle
      reading: One setting serves this rule and ENG-Generic-4.
    ENG-LevelTrans-1: Nothing enters the area unnoticed
    ENG-HO-1:
      says: An area can locate a train far enough beyond its border
      reading: Reports name track and not balise groups, so the distance is that of the track which the area knows.
    ENG-OS-1:
      says: Which branches may be cleared after a sweep
      reading: It is a rule of moving block, and has no effect on sections.
    ENG-EoM-1:
      says: A margin round a train that has ended its mission
    ENG-EoM-2:
      says: Train detection where trains are left
      people: The infrastructure manager weighs whether to provide it.
      tested: "`rca check` finds platforms that lack it."
    ENG-SH-1: Shunting areas are laid out beforehand
    ENG-MixedTraffic-1: Virtual blocks end where TTDs do
    ENG-LossComms-1: The mute timer's value
    ENG-LossComms-2: The time allowed in each radio hole
    ENG-LossComms-3: Temporary radio holes are laid out beforehand
    ENG-LossTI-1: How long integrity may go unconfirmed
    ENG-LossTI-2: Whether unknown track spreads, and how far
    ENG-LossTI-3: Whether a driver's confirmation counts
    ENG-LossTI-4: Whether a train gets more track after losing integrity
    ENG-LossTI-5: The reaction to lost integrity
    ENG-REC-1: Who sends a train into unknown track
    ENG-MovSR-1: The longest staff-responsible move

- title: Localisation
  intro: >-
    *High-Level Mission Requirements Definition* (CLUG D2.1), Table 4-2, which has no MR_08 or MR_17. The tests show that
    the locator gives what each user needs; door control, perception, incident management and passenger information are
    not themselves part of the product. Accuracy is that of the fused locator with healthy sensors, and
    [Localisation](localisation.md#mission-requirements) has the figures.
  requirements:
    MR_01: Front end, speed and direction, for following trains' progress
    MR_02: Those and the acceleration, for tuning their speed
    MR_03: The min safe front end, for finding the rear
    MR_04:
      says: Doubt behind of at most a second's travel
      lacks: &floor >-
        At low speed the doubt may be up to 4 m, and 10 m in the first kilometre. The limit is 0 at a stand, which no
        locator can meet.
    MR_05:
      says: A fix every 0.2 s, and a report every second
      lacks: It is shown in simulated time, with the default tick. The live host's latency is not part of the test.
    MR_06: Safe front end, speed and acceleration, for brake supervision
    MR_07:
      says: Doubt in speed and acceleration costs at most a second's travel
      lacks: Below 2 m/s it may cost up to 2 m.
    MR_09:
      says: Doubt ahead of at most a second's travel
      lacks: *floor
    MR_10: Train protection up to 600 km/h
    MR_11: Speed as accurate as SUBSET-041 asks
    MR_12: Min safe front end and direction, for noticing a roll-away
    MR_13: Both safe front ends, for door control
    MR_14:
      says: Those within 2 m at a platform, every 0.2 s
      reading: &balise It needs a balise shortly before the stopping point, as derived layouts have.
    MR_15: Both safe front ends, for functions that a place triggers
    MR_16:
      says: Distance to such a place within a second's travel, every 0.1 s
      lacks: Below 0.5 m/s the error may be up to 0.5 m. The rate needs a tick of 0.1 s, which is not the default.
    MR_18: Front end, speed and acceleration, for automatic driving
    MR_19:
      says: It keeps within two seconds' travel of its curve
      lacks: Below 0.25 m/s it may be up to 0.5 m off.
    MR_20: It drives at up to 600 km/h
    MR_21: Front end, speed and acceleration, for stopping
    MR_22:
      says: It stops within 0.5 m
      reading: *balise
    MR_23:
      says: Heading and motion, for placing objects beside the track
      reading: There is a heading where the track has geometry and the leg is known.
    MR_24:
      says: The accuracy for that
      void: The document leaves it to further research.
    MR_25: Front end and speed, for passengers
    MR_26: Front end, speed and direction, for handling incidents
