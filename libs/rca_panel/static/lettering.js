// Which labels the diagram has, and where each may go.

import { clamp } from "./dom.js";
import { around, STYLES } from "./labels.js";
import { partOf, REGIONS } from "./model.js";
import { beside, PENS, stroke } from "./pens.js";
import { boxOf } from "./projection.js";

/** Below this scale, a label between two tracks could belong to either. */
const CLOSE_TRACKS = 0.6;
const ROW_FOR_SECTIONS_PX = 54;
const LINE_PX = 18;
const SPOKEN_MODES = { "staff responsible": "SR", shunting: "SH" };

const belowFirst = (spots) => spots.toSorted((one, other) => other[3] - one[3]);

/** A line from a label to the top or the bottom of what it names. */
function leader(label, x, top, bottom) {
  const [from, to] = label.top < top ? [label.bottom, top] : [label.top, bottom];
  return [[clamp(x, label.left + 4, label.right - 4), from], [x, to]];
}

export class Lettering {
  constructor(labels, model, projection, furniture) {
    Object.assign(this, { labels, model, projection, furniture, scale: projection.scale });
  }

  /** In order of importance. */
  write(withTruth) {
    this.#stations();
    this.#keepClear("places", PENS.train);
    this.#keepClear("restrictions", PENS.restriction);
    if (withTruth) this.#keepClear("truth", PENS.truth);
    this.#borders();
    this.#trains();
    if (withTruth) this.#unreportedVehicles();
    this.#restrictions();
    this.#regions();
    this.#platforms();
    if (this.scale > CLOSE_TRACKS) this.#points();
    if (this.projection.down >= ROW_FOR_SECTIONS_PX) this.#sections();
  }

  #boxOf(track) {
    const lines = this.projection.linesOf(track);
    return lines.length ? boxOf(lines) : null;
  }

  #keepClear(table, [{ aside }]) {
    for (const { track } of this.model.table(table).values()) {
      for (const line of this.projection.linesOf(track)) {
        this.labels.room.takeLine(beside(line, aside * this.scale), 3 * this.scale, true);
      }
    }
  }

  /** A station's name leaves room for a train's between it and the track. */
  #stations() {
    const { labels, model, scale } = this;
    const leaders = [];
    for (const station of model.stations.keys()) {
      const subject = ["station", station];
      const box = this.#boxOf(model.trackOf(subject));
      if (!box) continue;
      const spots = [LINE_PX + 4, 2 * LINE_PX + 4, 0].flatMap((room) => around(box, 20 * scale + room));
      const label = labels.write(station, STYLES.station, spots, { subject });
      if (label) leaders.push(leader(label, box.x, box.top - 17 * scale, box.bottom + 17 * scale));
    }
    stroke(labels.context, PENS.hairline, leaders, 1);
  }

  #borders() {
    const { labels, projection, scale } = this;
    for (const { id, place, stubEnds } of this.furniture.borders) {
      if (!projection.visible[place[0]]) continue;
      const ends = boxOf([stubEnds.map((end) => projection.at(...end))]);
      const outwards = Math.sign(ends.x - projection.at(...place)[0]) || 1;
      const beyond = [ends.x + outwards * (7 * scale + 4), ends.y, outwards, 0];
      labels.write(id, STYLES.border, [beyond, ...around(ends, 12 * scale)]);
    }
  }

  /** With no clear place, a train's name goes on the track behind it, which it has no more use for. */
  #trains() {
    const { labels, model, scale } = this;
    const gap = 19 * scale + 1;
    const leaders = [];
    for (const [id, { track }] of [...model.table("places"), ...this.#shuntingMoves()]) {
      const box = this.#boxOf(track);
      if (!box) continue;
      const style = model.table("trains").get(id)?.connected ? STYLES.train : STYLES.silentTrain;
      const [subject, spoken] = [["train", id], model.table("spoken").get(id)];
      const name = spoken ? `${id} · ${SPOKEN_MODES[spoken]}` : id;
      const clear = scale > CLOSE_TRACKS ? [...around(box, gap), ...around(box, gap + LINE_PX)] : [];
      const label = labels.write(name, style, clear, { subject });
      if (label) {
        leaders.push(leader(label, box.x, box.top - 15 * scale, box.bottom + 7 * scale));
        continue;
      }
      const inLine = [[box.left - 9, box.y - 8 * scale, -1, 0], [box.right + 9, box.y - 8 * scale, 1, 0]];
      if (Math.cos(this.projection.endOf(track)?.[2] ?? 0) < 0) inLine.reverse();
      labels.write(name, style, [...inLine, ...around(box, gap)], { subject, overTrack: true });
    }
    stroke(labels.context, PENS.leader, leaders, 1);
  }

  /** They report nothing, so each is named where its move begins. */
  #shuntingMoves() {
    const moves = [...this.model.table("spoken")].filter(([, mode]) => mode === "shunting");
    return moves.map(([id]) => [id, { track: partOf(this.model.permission(id)?.track ?? [], 0, 1) }]);
  }

  #regions() {
    for (const region of this.model.scenery.regions) {
      const { kind, id, track } = region;
      const box = this.#boxOf(track);
      const text = `${id}: ${this.model.isActive(region) ? "active " : ""}${REGIONS[kind]}`;
      const spots = box ? [0, LINE_PX].flatMap((room) => belowFirst(around(box, 24 * this.scale + 2 + room))) : [];
      this.labels.write(text, STYLES.point, spots, { subject: [kind, id] });
    }
  }

  #unreportedVehicles() {
    for (const [name, { track }] of this.model.table("truth")) {
      const box = this.#boxOf(track);
      if (!box || this.model.table("trains").get(name)?.connected) continue;
      const spots = belowFirst(around(box, 19 * this.scale + 3));
      this.labels.write(name, STYLES.truth, spots, { subject: ["train", name], overTrack: true });
    }
  }

  #restrictions() {
    for (const [name, { track, speed }] of this.model.table("restrictions")) {
      const box = this.#boxOf(track);
      const text = `${name}: ${speed ? `${Math.round(speed)} km/h` : "closed"}`;
      if (box) this.labels.write(text, STYLES.restriction, belowFirst(around(box, 23 * this.scale + 2)));
    }
  }

  #platforms() {
    for (const { id, station, track } of this.model.scenery.platforms) {
      const box = this.#boxOf(track);
      const text = (id.startsWith(station) && id.slice(station.length).trim()) || id;
      if (!box || text === station) continue;
      const atItsEnds = [[box.left - 8, box.y, -1, 0], [box.right + 8, box.y, 1, 0]];
      const onIt = [box.left, box.bottom + 9 * this.scale, 1, 1];
      this.labels.write(text, STYLES.small, [...atItsEnds, onIt], { subject: ["station", station] });
    }
  }

  /** The two pairs of blades of a slip have one label. */
  #points() {
    for (const [node, [point, other]] of Map.groupBy(this.model.scenery.points, (point) => point.node ?? point)) {
      const subject = ["point", point.id];
      const box = this.#boxOf(this.model.trackOf(subject));
      const spots = box ? belowFirst(around(box, 10 * this.scale + 2)) : [];
      this.labels.write(other ? node : point.id, STYLES.point, spots, { subject });
    }
  }

  /** Only those that are level, and longer than their names. */
  #sections() {
    const { labels, scale } = this;
    const { edges, sections, ttds } = this.model.scenery;
    const [kind, named] = sections.length ? ["section", sections] : ["ttd", ttds];
    for (const { id, track: [span] } of named) {
      const box = edges[span[0]].outside ? null : this.#boxOf([span]);
      if (box && box.top === box.bottom && box.right - box.left > labels.widthOf(id, STYLES.small) + 10) {
        labels.write(id, STYLES.small, [[box.x, box.y + 19 * scale + 2, 0, 1]], { subject: [kind, id] });
      }
    }
  }
}
