format: rca-requirements/1
requirements:
  OB-1:
    text: A train starts in Stand By, and gets no traction until it has an authority.
    source: onboard.proto, Mode; journal.proto, Configuration
  OB-2:
    text: It reports its position from its first fix on, every report_interval_ms, with the fix's bounds and its integrity.
    source: 16E042 3.3; onboard.proto, PositionReport
    duty: timing
  OB-3:
    text: It takes an authority only if its number is above the last, and it is no older than authority_max_age_ms.
    source: safety_logic.proto, Authority; onboard.proto, OnboardSettings
    duty: ordering
  OB-4:
    text: It drives the train within its authority's speeds, and stops it before the end.
    source: SUBSET-026 3.13; onboard.proto, DriveOrder
  OB-5:
    text: It brakes a train that is too fast, passes the end of its authority, rolls back, or has no position.
    source: SUBSET-026 3.13.10 and 3.14; onboard.proto, InterventionCause
  OB-6:
    text: It brakes a train to a stand when the trackside has been silent for contact_timeout_ms, but not in a radio hole of its authority.
    source: onboard.proto, OnboardSettings; safety_logic.proto, Authority
    duty: timing
  OB-7:
    text: It answers a ShorteningProposal, and accepts only if the train can stop in time.
    source: SUBSET-026 3.8.6; onboard.proto, ShorteningAnswer
  OB-8:
    text: Nothing passes a radio that is down, and what passes one with a delay comes that much later.
    source: simulator.proto, RadioCoverage
    duty: timing
  OB-9:
    text: It stops at each stopping point, stays its time, and reports the journey's milestones in order.
    source: onboard.proto, JourneyProgress and TrainHandedOver
    duty: ordering
  OB-10:
    text: Repeated, late and malformed entries and unknown fields do no harm.
    source: journal.proto
  OB-11:
    text: It writes a LifeSign every second while there is a train.
    source: onboard.proto, LifeSign
    duty: timing
  OB-12:
    text: A spoken authority needs no radio and no life signs, and is driven on sight in its own mode. A shunting move reports nothing.
    source: X2Rail-1 D5.2 OPE-LossComms-1 and OPE-SH-1; safety_logic.proto, Authority
  OB-13:
    text: A driver calls the dispatcher when the train is in trouble, and does as told. Neither needs the data radio.
    source: X2Rail-1 D5.2 OPE-Generic-2, OPE-Generic-3, OPE-LossTI-2 and OPE-StartTrain-1; onboard.proto, DriverCall
  OB-14:
    text: A train that becomes others is not handed over. Those name it until they have an authority, and count their journey from where they were called.
    source: simulator.proto, TrainRemoved; onboard.proto, PositionReport; plan_execution.proto, TrainCalled
