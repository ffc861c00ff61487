format: rca-requirements/1
requirements:
  OC-1:
    text: After a configuration it shows no end position and no free section until the field has reported one.
    source: journal.proto, Configuration
  OC-2:
    text: It writes a LifeSign at least once a second.
    source: object_controller.proto, LifeSign
    duty: timing
  OC-3:
    text: It reports each change of an element's contacts in answer to that entry, and never a position that they do not show.
    source: RCA.Doc.62 4.3.5 and 4.3.6.8
    duty: timing
  OC-4:
    text: On MoveElement it runs the motor towards that end position, and stops it there.
    source: RCA.Doc.62 4.3.4
  OC-5:
    text: It ignores a command to the present position, and sends no report.
    source: RCA.Doc.62 4.3.6.1
  OC-6:
    text: A move that has not ended after point_timeout_ms stops with MoveTimedOut, and may be commanded again.
    source: RCA.Doc.62 4.3.6.3 and 4.3.6.4
    duty: timing
  OC-7:
    text: While an element's link is down it loses commands. When the link is back it says so, and then reports the position.
    source: RCA.Doc.62 4.3.6.5; object_controller.proto, ElementLink
    duty: ordering
  OC-8:
    text: It reports a trailed point as trailed, with no end position.
    source: RCA.Doc.62 4.3.6.7
  OC-9:
    text: A section whose counts differ, or whose counter is disturbed, is reported occupied by the first tick after occupied_delay_ms.
    source: 16E042 3.1.1.5; object_controller.proto, ObjectControllerSettings
    duty: timing
  OC-10:
    text: A section is reported free once its counts have been equal for free_delay_ms, and no sooner.
    source: object_controller.proto, ObjectControllerSettings
    duty: timing
  OC-11:
    text: Repeated, late and malformed entries and unknown fields do no harm.
    source: journal.proto
