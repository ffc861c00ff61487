format: rca-requirements/1
requirements:
  TS-1:
    text: All track starts unknown.
    source: 16E042 5.1.1.4; track_status.proto, TrackStatusUpdate
  TS-2:
    text: It writes a TrackStatusUpdate at least every second, and one in answer to each entry that changes anything.
    source: 16E042 5.1.1.3; track_status.proto, TrackStatusUpdate
    duty: timing
  TS-3:
    text: In hl3 mode each VSS has the state that the transition table gives.
    source: 16E042 5.1.1.1, Table 2 and Annex A
  TS-4:
    text: A train is located from its safe rear to its max safe front, and is integer only while that is confirmed.
    source: 16E042 3.3 and 3.5; track_status.proto, TrainLocation
  TS-5:
    text: A train that is silent for mute_ms is disconnected, and the track that it may be on is unknown.
    source: 16E042 3.4.1.2 and 3.8.1; X2Rail-1 D5.2 ENG-LossComms-1
    duty: timing
  TS-6:
    text: In moving block, track on which a vehicle may have been left is unknown, and no other.
    source: X2Rail-1 D5.2 ENG-EoM-1 and ENG-Generic-8; track_status.proto, UnknownArea
  TS-7:
    text: In ttd mode a section is free only while its TTD is.
    source: 16E042 3.1.1.5; track_status.proto, SectionStatus
  TS-8:
    text: No TTD counts as free once the object controller has been silent for input_timeout_ms.
    source: object_controller.proto, LifeSign; safety_logic.proto, SafetyLogicSettings
    duty: timing
  TS-9:
    text: The dispatcher can make track unknown at once, and clear it only with a confirming step. A command that cannot be carried out is refused.
    source: X2Rail-1 D5.2 OPE-Generic-1, OPE-Generic-6, OPE-TrackInit-3, OPE-StartTrain-5 and ENG-Generic-9
  TS-10:
    text: A repeated request id gets its first answer. Repeated, late and malformed entries and unknown fields do no harm.
    source: journal.proto
  TS-11:
    text: After a restart all track is unknown, and every update says so until the track is initialised.
    source: X2Rail-1 D5.2 OPE-TrackInit-1 and OPE-TrackInit-5; track_status.proto, RestartTrackRequest
  TS-12:
    text: It raises an alarm for a silent train, an unknown position, lost integrity and an unexplained occupation, and ends each with its cause.
    source: X2Rail-1 D5.2 OPE-StartTrain-4 and OPE-LossTI-1; dispatch.proto, AlarmKind
  TS-13:
    text: A train may be silent in an active radio hole for that hole's allowed_ms, and is then overdue.
    source: X2Rail-1 D5.2 ENG-LossComms-2, ENG-LossComms-3 and OPE-LossComms-4; topology.proto, RadioHole
    duty: timing
  TS-14:
    text: An active shunting area is unknown track that nothing clears, and what was shunted there stays unknown afterwards.
    source: X2Rail-1 D5.2 OPE-SH-1 and OPE-SH-2; safety_logic.proto, ShuntingAreaUpdate
