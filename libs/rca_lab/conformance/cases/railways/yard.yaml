format: rca-scenario/1
description: >
  A main line with a junction J to an uncontrolled yard. The trap point K, the prohibition zone Z and the derailer D
  can each protect its flank.
settings: {mode: moving-block, tick_s: 0.5}
layout:
  nodes:
    - {id: W, kind: border}
    - {id: J, toe: east, left: west, right: link}
    - {id: K, toe: lead, left: link, right: trap}
    - {id: Y, toe: lead, left: y1, right: y2}
    - {id: E, kind: border}
  edges:
    - {id: west, from: W, to: J, length_m: 1000}
    - {id: east, from: J, to: E, length_m: 1000}
    - {id: link, from: J, to: K, length_m: 300}
    - {id: trap, from: K, to: trap end, length_m: 100}
    - {id: lead, from: K, to: Y, length_m: 300}
    - {id: y1, from: Y, to: y1 end, length_m: 200}
    - {id: y2, from: Y, to: y2 end, length_m: 200}
  derailers: [{id: D, edge: lead, at_m: 200}]
  uncontrolled_areas: [{id: yard, track: [{edge: lead, from_m: 210}, y1, y2]}]
  prohibition_zones: [{id: Z, track: {edge: lead, from_m: 100, to_m: 150}}]
