// Paints the railway, from the platforms at the bottom to the trains on top.

import { lengthOf, partOf } from "./model.js";
import { beside, PENS, SIGNS, stamp, stroke } from "./pens.js";

const SHORTEST_TRAIN_PX = 7;
const ROOM_FOR_BORDERS_PX = 14;
const ACTIVE_PENS = { hole: "activeHole", shunting: "activeShunting" };

export class Painter {
  constructor(context, model, projection, furniture) {
    Object.assign(this, { context, model, projection, furniture, scale: projection.scale });
  }

  paint(selection, withTruth) {
    const { model } = this;
    this.#stroke("platform", model.scenery.platforms);
    this.#stroke("zone", model.scenery.zones.filter((zone) => model.table("zones").has(zone.id)));
    if (selection?.[0] === "point") this.#stamp("selected", [this.projection.endOf(model.trackOf(selection))]);
    else if (selection) this.#stroke("selected", [{ track: model.trackOf(selection) }]);
    for (const region of model.scenery.regions) {
      this.#stroke(model.isActive(region) ? ACTIVE_PENS[region.kind] : region.kind, [region]);
    }
    const permissions = [...model.table("permissions").keys()].map((train) => model.permission(train));
    this.#permissions(permissions);
    this.#track(withTruth);
    this.#furniture();
    this.#stamp("endOfAuthority", permissions.map(({ track }) => this.projection.endOf(track)));
    this.#points();
    this.#trains();
    if (withTruth) this.#stroke("truth", [...model.table("truth").values()]);
  }

  #stroke(pen, things, part = (thing) => thing.track) {
    stroke(this.context, PENS[pen], things.flatMap((thing) => this.projection.linesOf(part(thing))), this.scale);
  }

  #stamp(sign, places, scale = this.scale) {
    stamp(this.context, SIGNS[sign], places.filter(Boolean), scale);
  }

  #place([edge, offset]) {
    return this.projection.visible[edge] ? this.projection.at(edge, offset) : null;
  }

  #permissions(permissions) {
    this.#stroke("riskPath", permissions, (permission) => permission.riskPaths.flat());
    this.#stroke("held", permissions, (permission) => permission.held);
    this.#stroke("permission", permissions);
    this.#stroke("onSight", permissions, (permission) => permission.onSight);
    this.#stroke("buffer", permissions, (permission) => permission.buffer);
  }

  #track(withTruth) {
    const { model } = this;
    const { edges, sections, ttds } = model.scenery;
    const shown = this.#withoutUnsetLegs();
    const whole = edges.map((edge, number) => ({ outside: edge.outside, track: [[number, 0, edge.length]] }));
    this.#stroke("outside", whole.filter((edge) => edge.outside));
    this.#stroke("hairline", whole.filter((edge) => !edge.outside));
    this.#stroke("free", whole.filter((edge) => !edge.outside), shown);
    const byState = Map.groupBy(sections, (section) => model.section(section.id).state);
    // One at a time, or the dashes of those that overlap would fill each other's gaps.
    this.#stroke("unknown", byState.get("unknown") ?? [], shown);
    for (const area of model.table("areas").values()) this.#stroke("unknown", [area], shown);
    this.#stroke("ambiguous", byState.get("ambiguous") ?? [], shown);
    const located = [...model.table("places")].filter(([train]) => model.table("trains").get(train).connected);
    this.#stroke(
      "occupied",
      sections.length ? (byState.get("occupied") ?? []) : located.map(([, place]) => place),
      shown,
    );
    this.#stroke("ttdOccupied", ttds.filter((ttd) => !model.table("ttds").get(ttd.id)?.free), shown);
    const restrictions = [...model.table("restrictions").values()];
    this.#stroke("restriction", restrictions.filter((restriction) => restriction.speed));
    this.#stroke("closed", restrictions.filter((restriction) => !restriction.speed));
    if (withTruth) this.#trueLies();
  }

  /** As on a panel, a leg that is not set stops short of its point: where it is clear of the other leg. */
  #withoutUnsetLegs() {
    const { model, projection } = this;
    const limits = new Map();
    for (const point of model.scenery.points) {
      for (const [lie, edge] of Object.entries(point.legs ?? {})) {
        if (lie === model.point(point.id).lie || !projection.visible[edge]) continue;
        const { length, nodes } = model.scenery.edges[edge];
        const gap = this.#gapOf(point, lie);
        const [low, high] = limits.get(edge) ?? [0, length];
        limits.set(edge, nodes[0] === point.node ? [gap, high] : [low, length - gap]);
      }
    }
    return ({ track }) =>
      track.flatMap(([edge, from, to]) => {
        const [low, high] = limits.get(edge) ?? [0, Infinity];
        const span = [edge, Math.max(low, Math.min(from, to)), Math.min(high, Math.max(from, to))];
        return span[1] < span[2] ? [span] : [];
      });
  }

  /** In metres, and never more than a third of the leg. */
  #gapOf(point, lie) {
    const [own, other] = [lie, lie === "left" ? "right" : "left"].map((leg) => {
      const { nodes, length } = this.model.scenery.edges[point.legs[leg]];
      const line = this.projection.lines[point.legs[leg]];
      const [near, far] = nodes[0] === point.node ? line : [line.at(-1), line.at(-2)];
      const [dx, dy] = [far[0] - near[0], far[1] - near[1]];
      return { length, angle: Math.atan2(dy, dx), metresPerPixel: Math.abs(far[2] - near[2]) / Math.hypot(dx, dy) };
    });
    const pixels = (13 * this.scale) / Math.max(0.3, Math.abs(Math.sin(own.angle - other.angle)));
    return Math.min(own.length / 3, pixels * own.metresPerPixel);
  }

  /** Blades that do not lie as the trackside believes. */
  #trueLies() {
    for (const point of this.model.scenery.points) {
      const lie = this.model.table("lies").get(point.element);
      if (!point.legs || !lie || lie === this.model.point(point.id).lie) continue;
      const { nodes, length } = this.model.scenery.edges[point.legs[lie]];
      const gap = this.#gapOf(point, lie);
      const span = [point.legs[lie], ...(nodes[0] === point.node ? [0, gap] : [length - gap, length])];
      stroke(
        this.context,
        PENS.truth.map((part) => ({ ...part, aside: 0 })),
        this.projection.linesOf([span]),
        this.scale,
      );
    }
  }

  #furniture() {
    const { furniture, projection } = this;
    const trackPx = projection.lines.reduce((sum, line, edge) => {
      return projection.visible[edge] ? sum + Math.abs(line.at(-1)[0] - line[0][0]) : sum;
    }, 0);
    for (const [sign, places] of [["vssBorder", furniture.vssBorders], ["ttdBorder", furniture.ttdBorders]]) {
      const visible = places.filter(([edge]) => projection.visible[edge]);
      if (trackPx / visible.length >= ROOM_FOR_BORDERS_PX) {
        this.#stamp(
          sign,
          visible.map((place) => this.#place(place)),
        );
      }
    }
    this.#stamp("bufferStop", furniture.bufferStops.map(([edge, at]) => projection.endOf([[edge, at ? 0 : 1, at]])));
    this.#stamp("crossing", furniture.crossings.map((place) => this.#place(place)?.slice(0, 2)));
  }

  /** The two pairs of blades of a slip share a place, so the sign that says most is painted last. */
  #points() {
    const { model } = this;
    const signs = model.scenery.points.map((point) => {
      const { state, lie } = model.point(point.id);
      const place = this.#place(model.trackOf(["point", point.id])[0])?.slice(0, 2);
      if (point.at && state === "ready") this.#stamp(lie === "applied" ? "derailer" : "derailerOff", [place]);
      const ready = model.table("locks").has(point.id) || model.shuntingOver(point.id).length ? "locked" : "point";
      return [{ ready, processing: "moving" }[state] ?? "disturbed", place];
    });
    for (const sign of ["point", "locked", "moving", "disturbed"]) {
      this.#stamp(sign, signs.filter(([own]) => own === sign).map(([, place]) => place), Math.max(0.65, this.scale));
    }
  }

  /** The thin line is all track on which the train may be, and the bar the part on which it surely is. */
  #trains() {
    const { model, projection, scale } = this;
    const aside = PENS.train[0].aside * scale;
    const places = [...model.table("places")];
    this.#stroke("interval", places, ([, place]) => place.track);
    const bars = { train: [], silentTrain: [] };
    const ends = { front: [], rear: [], doubtfulRear: [] };
    for (const [name, { track, doubt }] of places) {
      const { length, connected, integer } = model.table("trains").get(name);
      const whole = lengthOf(track);
      const lines = projection.linesOf(connected ? partOf(track, whole - length, whole - doubt) : track);
      const front = projection.endOf(track);
      const rear = projection.endOf(track.slice(0, 1).map(([edge, from, to]) => [edge, to, from]));
      if (front && rear && Math.hypot(front[0] - rear[0], front[1] - rear[1]) < SHORTEST_TRAIN_PX) {
        [rear[0], rear[1]] = [
          front[0] - SHORTEST_TRAIN_PX * Math.cos(front[2]),
          front[1] - SHORTEST_TRAIN_PX * Math.sin(front[2]),
        ];
        lines.push([rear, front]);
      }
      bars[connected ? "train" : "silentTrain"].push(...lines);
      if (front) ends.front.push(shifted(front, aside));
      if (rear) ends[integer ? "rear" : "doubtfulRear"].push(shifted([rear[0], rear[1], rear[2] + Math.PI], aside));
    }
    for (const [sign, standing] of Object.entries(ends)) this.#stamp(sign, standing);
    for (const [pen, lines] of Object.entries(bars)) stroke(this.context, PENS[pen], lines, scale);
  }
}

function shifted([x, y, angle], aside) {
  const [[near, far]] = beside([[x, y], [x + Math.cos(angle), y + Math.sin(angle)]], aside);
  return [near, far, angle];
}
