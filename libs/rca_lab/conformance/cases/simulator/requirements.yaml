format: rca-requirements/1
requirements:
  SIM-1:
    text: A run starts with empty track and no fault. The first tick brings every element's contacts and every section's counts.
    source: simulator.proto, BladeContacts and AxleCounts; journal.proto, Configuration
  SIM-2:
    text: Each tick brings one GroundTruth, and one SensorReadings while a train is on the track.
    source: simulator.proto, GroundTruth; sensors.proto
    duty: timing
  SIM-3:
    text: A train appears no earlier than planned, at a platform only once it is called, and before its first reading.
    source: simulator.proto, TrainAppeared; plan_execution.proto, TrainCalled
    duty: ordering
  SIM-4:
    text: A train moves as it is ordered to, within its type's rates, and goes where the blades lead.
    source: onboard.proto, DriveOrder; rolling_stock.proto, TrainType
  SIM-5:
    text: A driven machine leaves its end position, and reaches the other after point_move_ms.
    source: object_controller.proto, MotorOrder and ObjectControllerSettings
    duty: timing
  SIM-6:
    text: Axle counters, balise readers and drivers show what is really there.
    source: simulator.proto, AxleCounts and DriverView; sensors.proto
  SIM-7:
    text: An injected fault shows as its kind says, for as long as it was asked for.
    source: simulator.proto, FaultKind
  SIM-8:
    text: It refuses a fault or a vehicle that cannot be, and changes nothing.
    source: simulator.proto, InjectFaultResponse and StableVehicleResponse
  SIM-9:
    text: A repeated request id gets its first answer. Repeated, late and malformed entries and unknown fields do no harm.
    source: journal.proto
  SIM-10:
    text: A train is made from others once it is called and those have finished. They are removed as reformed, and no vehicle moves.
    source: timetable.proto, Formation; simulator.proto, TrainRemoved
  SIM-11:
    text: An inspection is reported a minute after it was asked for, and says truly whether the track is clear.
    source: X2Rail-1 D5.2 OPE-Generic-1; simulator.proto, InspectionReport
    duty: timing
  SIM-12:
    text: Once the onboard units have given a life sign, every train brakes when that is missing for three seconds.
    source: onboard.proto, LifeSign
    duty: timing
