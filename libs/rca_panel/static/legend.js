// The key to the diagram, drawn with the diagram's own pens.

import { cleared, element } from "./dom.js";
import { PENS, SIGNS, stamp, stroke } from "./pens.js";

const [WIDTH, HEIGHT, SCALE] = [26, 16, 0.8];
const KEY = [
  ["free", ["free"]],
  ["occupied", ["occupied"]],
  ["ambiguous", ["ambiguous"]],
  ["unknown", ["unknown"]],
  ["VSS border", ["free"], "vssBorder"],
  ["TTD border", ["free"], "ttdBorder"],
  ["TTD occupied", ["free", "ttdOccupied"]],
  ["train", ["train"], "front"],
  ["confidence interval", ["interval"], "rear"],
  ["not integer", ["interval"], "doubtfulRear"],
  ["no connection", ["silentTrain"]],
  ["ground truth", ["truth"]],
  ["permission", ["permission", "free"], "endOfAuthority"],
  ["on sight", ["onSight", "free"]],
  ["withdrawn", ["held", "free"]],
  ["risk buffer", ["buffer", "free"]],
  ["risk path", ["riskPath", "free"]],
  ["restriction", ["restriction"]],
  ["point (gap: leg not set)", ["free"], "point"],
  ["locked", ["free"], "locked"],
  ["moving", [], "moving"],
  ["disturbed", [], "disturbed"],
  ["crossing", ["free"], "crossing"],
  ["derailer", ["free"], "derailer"],
];

export function legend() {
  return element("ul", { class: "legend", "aria-label": "Legend" }, KEY.map(entry));
}

function entry([text, pens, sign]) {
  const canvas = element("canvas");
  const context = cleared(canvas, WIDTH, HEIGHT);
  const y = HEIGHT / 2 - (pens.length ? (PENS[pens[0]][0].aside ?? 0) * SCALE : 0);
  const x = { front: WIDTH - 7, rear: 3, doubtfulRear: 8, endOfAuthority: WIDTH - 3 }[sign] ?? WIDTH / 2;
  const line = [[sign === "doubtfulRear" ? x : 3, y], [sign === "front" ? x : WIDTH - 3, y]];
  for (const pen of pens) stroke(context, PENS[pen], [line], SCALE);
  if (sign) stamp(context, SIGNS[sign], [[x, HEIGHT / 2]], SCALE);
  return element("li", {}, canvas, text);
}
