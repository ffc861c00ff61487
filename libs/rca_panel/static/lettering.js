// Which labels the diagram has, in order of importance, and where each may go.

import { clamp } from "./dom.js";
import { STYLES, around } from "./labels.js";
import { PENS, beside, stroke } from "./pens.js";
import { boxOf } from "./projection.js";

export function letter(labels, model, projection, furniture, withTruth) {
  const { scale } = projection;
  const boxFor = (track) => {
    const lines = projection.linesOf(track);
    return lines.length ? boxOf(lines) : null;
  };
  const leaders = { hairline: [], leader: [] };
  /** A line from a label to the top or the bottom of what it names. */
  const lead = (label, x, top, bottom, pen) => {
    const [from, to] = label.top < top ? [label.bottom, top] : [label.top, bottom];
    leaders[pen].push([[clamp(x, label.left + 4, label.right - 4), from], [x, to]]);
  };

  for (const station of model.stations.keys()) {
    const subject = ["station", station];
    const box = boxFor(model.trackOf(subject));
    if (!box) continue;
    const spots = [...around(box, 20 * scale + 22), ...around(box, 20 * scale + 40), ...around(box, 20 * scale)];
    const taken = labels.write(station, STYLES.station, spots, { subject });
    if (taken) lead(taken, box.x, box.top - 17 * scale, box.bottom + 17 * scale, "hairline");
  }
  stroke(labels.context, PENS.hairline, leaders.hairline, 1);

  for (const [table, [{ aside }]] of [["places", PENS.train], ["restrictions", PENS.restriction], ...(withTruth ? [["truth", PENS.truth]] : [])]) {
    for (const { track } of model.table(table).values()) {
      for (const line of projection.linesOf(track)) labels.room.takeLine(beside(line, aside * scale), 3 * scale, true);
    }
  }

  for (const { id, place, stubEnds } of furniture.borders) {
    if (!projection.visible[place[0]]) continue;
    const ends = boxOf([stubEnds.map((end) => projection.at(...end))]);
    const way = Math.sign(ends.x - projection.at(...place)[0]) || 1;
    const beyond = [ends.x + way * (7 * scale + 4), ends.y, way, 0];
    const gap = 12 * scale;
    labels.write(id, STYLES.border, [beyond, [ends.x, ends.top - gap, -way, -1], [ends.x, ends.bottom + gap, -way, 1], ...around(ends, gap)]);
  }

  // Where the tracks lie close, a train's name goes on the track behind it, which it has no more use for.
  for (const [name, { track }] of model.table("places")) {
    const [box, front] = [boxFor(track), projection.endOf(track)];
    if (!box) continue;
    const style = model.table("trains").get(name).connected ? STYLES.train : STYLES.silentTrain;
    const [gap, subject, bar] = [19 * scale + 1, ["train", name], box.y - 8 * scale];
    const inLine = [[box.left - 9, bar, -1, 0], [box.right + 9, bar, 1, 0]];
    if (front && Math.cos(front[2]) < 0) inLine.reverse();
    const clear = scale > 0.6 && labels.write(name, style, [...around(box, gap), ...around(box, gap + 18)], { subject });
    if (clear) lead(clear, box.x, box.top - 15 * scale, box.bottom + 7 * scale, "leader");
    else labels.write(name, style, [...inLine, ...around(box, gap)], { subject, overTrack: true });
  }
  stroke(labels.context, PENS.leader, leaders.leader, 1);

  for (const [name, { track }] of withTruth ? model.table("truth") : []) {
    const box = boxFor(track);
    if (!box || (model.table("trains").get(name)?.connected && model.table("places").has(name))) continue;
    const spots = around(box, 19 * scale + 1).toSorted((one, other) => other[3] - one[3]);
    labels.write(name, STYLES.truth, spots, { subject: ["train", name], overTrack: true });
  }

  for (const [name, { track, speed }] of model.table("restrictions")) {
    const box = boxFor(track);
    const text = `${name}: ${speed ? `${Math.round(speed)} km/h` : "closed"}`;
    if (box) labels.write(text, STYLES.restriction, [[box.x, box.bottom + 23 * scale + 2, 0, 1], ...around(box, 12 * scale)]);
  }

  for (const { id, station, track } of model.scenery.platforms) {
    const box = boxFor(track);
    const text = (id.startsWith(station) && id.slice(station.length).trim()) || id;
    if (!box || text === station) continue;
    const spots = [[box.left - 8, box.y, -1, 0], [box.right + 8, box.y, 1, 0], [box.left, box.bottom + 9 * scale, 1, 1]];
    labels.write(text, STYLES.small, spots, { subject: ["station", station] });
  }

  // The two pairs of blades of a slip have one label.
  for (const [node, [point, other]] of Map.groupBy(model.scenery.points, (point) => point.node ?? point)) {
    const box = boxFor(model.trackOf(["point", point.id]));
    const spots = box ? around(box, 10 * scale + 2).toSorted((one, two) => two[3] - one[3]) : [];
    if (scale > 0.6) labels.write(other ? node : point.id, STYLES.point, spots, { subject: ["point", point.id] });
  }

  const [kind, sections] = model.sections.size ? ["section", model.scenery.sections] : ["ttd", model.scenery.ttds];
  for (const { id, track } of projection.down >= 54 ? sections : []) {
    const box = model.scenery.edges[track[0][0]].outside ? null : boxFor(track.slice(0, 1));
    if (box && box.right - box.left > labels.widthOf(id, STYLES.small) + 10 && box.top === box.bottom) {
      labels.write(id, STYLES.small, [[box.x, box.y + 19 * scale, 0, 1]], { subject: [kind, id] });
    }
  }
}
