format: rca-requirements/1
requirements:
  PE-1:
    text: It asks for no permission until track status has located a train of the timetable.
    source: journal.proto, Configuration; safety_logic.proto, PermissionRejectCode
  PE-2:
    text: It writes a train's JourneyProfile when the train is located, with a path through its stops.
    source: plan_execution.proto, JourneyProfile
    duty: ordering
  PE-3:
    text: Within 5 s it asks for the points that a waiting train needs, and for no track over a point that is not set.
    source: RCA.Doc.62 4.3.2 and 4.3.4
    duty: timing
  PE-4:
    text: Within 5 s it asks for a permission that fits the train, the line speed and the restrictions, and extends it in time.
    source: RCA.Doc.62 5.6.7; safety_logic.proto, Permission
    duty: timing
  PE-5:
    text: It asks for no full supervision over another train or unknown track, and goes on when that is clear.
    source: RCA.Doc.62 5.6.7; plan_execution.proto, TrainWaiting
  PE-6:
    text: It asks again after a refusal, and after a failed move up to point_retries times before it seeks another path.
    source: RCA.Doc.62 4.3.6.2 and 4.3.6.4; plan_execution.proto, PlanExecutionSettings
  PE-7:
    text: It calls a train that starts at a platform only when the track there is clear.
    source: plan_execution.proto, TrainCalled
  PE-8:
    text: It adds a train that can run, and refuses one that cannot.
    source: plan_execution.proto, AddTrainRequest
  PE-9:
    text: A request past an uncontrolled area names its risk paths.
    source: RCA.Doc.62 5.6.3 and 5.6.7
  PE-10:
    text: A repeated request id gets its first answer. Repeated, late and malformed entries and unknown fields do no harm.
    source: journal.proto
  PE-11:
    text: What needs the dispatcher is an alarm until it is settled, and no request is made for it before the leave.
    source: X2Rail-1 D5.2 OPE-OS-5, OPE-StartTrain-2 and OPE-SH-1; dispatch.proto, AlarmKind; safety_logic.proto, LeaveUpdate
  PE-12:
    text: For a train that cannot report it asks only on sight, and only for as much as the dispatcher has allowed.
    source: X2Rail-1 D5.2 OPE-LossComms-1 and ENG-MovSR-1; safety_logic.proto, LeaveUpdate
  PE-13:
    text: It ends no permission where the train would stand in an exclusion area or an active radio hole.
    source: X2Rail-1 D5.2 ENG-Generic-2 and OPE-LossComms-2
  PE-14:
    text: It calls a train that is made from others once those have ended their missions, and says where it starts.
    source: timetable.proto, Formation; plan_execution.proto, TrainCalled
  PE-15:
    text: It sends a locomotive only to a train whose driver has declared it failed, and only with a confirming step.
    source: X2Rail-1 D5.2 6.16; plan_execution.proto, RescueTrainRequest
