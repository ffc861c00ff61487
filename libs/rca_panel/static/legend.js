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
/** By kind, for a layout that has one. Their pens are wide. */
const REGION_KEY = {
  hole: [["radio hole", "hole"], ["active hole", "activeHole"]],
  shunting: [["shunting area", "shunting"], ["active shunting area", "activeShunting"]],
  exclusion: [["exclusion area", "exclusion"]],
};
const REGION_SCALE = 0.3;

export function legend({ regions }) {
  const kinds = [...new Set(regions.map((region) => region.kind))];
  const more = kinds.flatMap((kind) => REGION_KEY[kind]).map(regionEntry);
  return element("ul", { class: "legend", "aria-label": "Legend" }, KEY.map(entry), more);
}

function regionEntry([text, pen]) {
  const canvas = element("canvas");
  const context = cleared(canvas, WIDTH, HEIGHT);
  const line = [[3, HEIGHT / 2], [WIDTH - 3, HEIGHT / 2]];
  for (const own of [pen, "free"]) stroke(context, PENS[own], [line], REGION_SCALE);
  return element("li", {}, canvas, text);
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
