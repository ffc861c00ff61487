format: rca-requirements/1
requirements:
  SL-1:
    text: It starts with every DPS group DISTURBED and no permission, and grants nothing until its inputs have reported.
    source: safety_logic.proto, GroupState; journal.proto, Configuration
  SL-2:
    text: It writes a LifeSign every second while it supervises.
    source: safety_logic.proto, LifeSign
    duty: timing
  SL-3:
    text: A granted move commands the element, and no DPS of the group is driveable until the new position is reported.
    source: RCA.Doc.62 4.3.4 and 4.3.6.1
    duty: ordering
  SL-4:
    text: A timeout, a lost link, lost supervision or a trailed point makes the group DISTURBED.
    source: RCA.Doc.62 4.3.6.3 to 4.3.6.8
  SL-5:
    text: It refuses a DPS group request that fails a check, with that check's code, and commands nothing.
    source: RCA.Doc.62 4.3.3 and 4.3.6.2; X2Rail-1 D5.2 ENG-Generic-3
  SL-6:
    text: A granted permission shows in a PermissionUpdate before the response, and in an authority with a higher number.
    source: RCA.Doc.62 5.6.7; safety_logic.proto, SetPermissionResponse and Authority
    duty: ordering
  SL-7:
    text: It refuses a permission that is malformed, or does not fit the train, the track or the present permission.
    source: RCA.Doc.62 5.6.7
  SL-8:
    text: It refuses a permission whose extent or risk buffer is not clear, not its own or not driveable.
    source: RCA.Doc.62 5.6.7
  SL-9:
    text: It refuses a permission whose flank is not protected.
    source: RCA.Doc.62 5.6.2 to 5.6.7
  SL-10:
    text: It releases track behind a train's safe rear, and track ahead only once the train has agreed.
    source: safety_logic.proto, Release and Change
    duty: ordering
  SL-11:
    text: It shortens an authority at once when track under it is no longer safe.
    source: 16E042 4.2.1.6; safety_logic.proto, Authority
    duty: timing
  SL-12:
    text: The reports of a neighbour that has been silent for input_timeout_ms count for nothing.
    source: safety_logic.proto, SafetyLogicSettings
    duty: timing
  SL-13:
    text: A dispatcher's command that makes track less restrictive takes effect only with its confirming step.
    source: dispatch.proto, Order
  SL-14:
    text: A repeated request id gets its first answer and changes nothing. Late and malformed messages and unknown fields do no harm.
    source: journal.proto
  SL-15:
    text: Where the settings ask for it, a train runs into unknown track, or goes on without integrity, only with the dispatcher's leave.
    source: X2Rail-1 D5.2 OPE-OS-5, OPE-StartTrain-2, ENG-REC-1 and ENG-LossTI-4; safety_logic.proto, LeaveUpdate
  SL-16:
    text: A train that cannot report is moved only after its driver has called from a stand, on sight, and no further than the dispatcher allows.
    source: X2Rail-1 D5.2 OPE-LossComms-1 and ENG-MovSR-1; safety_logic.proto, AllowStaffResponsibleRequest
  SL-17:
    text: An authority names the parts of its extent that are in an active radio hole.
    source: X2Rail-1 D5.2 OPE-LossComms-2 and OPE-LossComms-3; safety_logic.proto, Authority
  SL-18:
    text: Shunting is authorised only within an active shunting area, one move at a time, and no permission shares that track.
    source: X2Rail-1 D5.2 OPE-SH-1 to OPE-SH-3; safety_logic.proto, SetShuntingAreaRequest and SetShuntingMoveRequest
  SL-19:
    text: It raises an alarm for a trailed point, and for each train that it stops for lost integrity, and ends each with its cause.
    source: X2Rail-1 D5.2 ENG-LossTI-5; dispatch.proto, AlarmKind
