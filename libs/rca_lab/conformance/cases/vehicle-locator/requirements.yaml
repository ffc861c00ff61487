format: rca-requirements/1
requirements:
  VL-1:
    text: It gives no position until a train's sensors have shown one, and forgets a train that is removed.
    source: vehicle_locator.proto, Fix; journal.proto, Configuration
  VL-2:
    text: It answers each SensorReadings with one Fixes for the same time, which has a fix for every train.
    source: CLUG D2.1 MR_05; vehicle_locator.proto, Fixes
    duty: timing
  VL-3:
    text: The true front end and speed lie within its bounds, with a wheel that is up to 2 % off, that slips, or with balises missed.
    source: CLUG D2.1 MR_03 and MR_06; vehicle_locator.proto, Fix
  VL-4:
    text: Its bounds are tight enough to run on. With a gripping wheel they are within 5 m and 5 % of the way from the last balise group, and 4 km/h at 110 km/h.
    source: CLUG D2.1 MR_04 and MR_11; vehicle_locator.proto, VehicleLocatorSettings
  VL-5:
    text: It shows standstill, and the way that the train really moves.
    source: CLUG D2.1 MR_12; vehicle_locator.proto, Movement
  VL-6:
    text: After a facing point it gives a front for each leg, until it knows which was taken.
    source: vehicle_locator.proto, Fix
  VL-7:
    text: Repeated, late and malformed entries and unknown fields do no harm.
    source: journal.proto
