// The time-distance diagram: plan dashed, actual solid. Distance is the layout's chainage, so tracks that lie side by
// side share a height.

import { clamp, cleared, clock, element, oncePerFrame, roundStep } from "./dom.js";
import { around, Labels, Room, STYLES } from "./labels.js";
import { FONT, INK, stroke } from "./pens.js";
import { distanceTo } from "./projection.js";

const COLOURS = ["#6cb2ff", "#4fdc95", "#ffb347", "#e58fd0", "#4dd7ee", "#d9d46a", "#ff8f7a", "#b3a1ff"];
const TIME_STEPS_S = [10, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 21600, 86400];
const MARGIN = { right: 12, top: 16, bottom: 24 };
const SHORTEST_SPAN_S = 60;

export class Graph {
  selection = null;
  redraw = oncePerFrame(() => this.#paint());
  #lines = [];
  #frame = null;

  /** With an `end` it shows a whole run. Without one it moves on with the clock. */
  constructor(model, { end, onPick, onSeek }) {
    Object.assign(this, { model, end });
    this.span = end === undefined ? 720 : Math.max(SHORTEST_SPAN_S, end - model.scenery.start);
    const chainages = model.scenery.edges.flatMap((edge) => edge.chainage);
    this.length = chainages.reduce((most, chainage) => Math.max(most, chainage), 1);
    this.stations = [...model.stations].map(([name, platforms]) => {
      const middles = platforms.flatMap(({ track }) =>
        track.map(([edge, from, to]) => model.chainage(edge, (from + to) / 2))
      );
      return [name, middles.reduce((sum, middle) => sum + middle) / middles.length];
    });
    this.canvas = element("canvas", {
      id: "graph",
      role: "img",
      "aria-label": "Time-distance diagram",
      onclick: ({ offsetX: x, offsetY: y }) => {
        const hit = this.#lines.find(({ line }) =>
          line.slice(1).some((to, index) => distanceTo(line[index], to, x, y)[0] < 5)
        );
        if (hit) onPick(["train", hit.name]);
        onSeek?.(this.#frame.from + ((x - this.#frame.left) / this.#frame.width) * this.span);
      },
      onwheel: (event) => {
        event.preventDefault();
        const longest = end === undefined ? 86400 : Math.max(SHORTEST_SPAN_S, end - model.scenery.start);
        this.span = clamp(this.span * 1.25 ** Math.sign(event.deltaY), SHORTEST_SPAN_S, longest);
        this.redraw();
      },
    });
    new ResizeObserver(this.redraw).observe(this.canvas);
  }

  #paint() {
    const { model, canvas, span } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    const context = cleared(canvas);
    const labels = new Labels(context, new Room(width, height));
    const left = clamp(
      Math.max(...this.stations.map(([name]) => labels.widthOf(name, STYLES.border))) + 18,
      58,
      width / 3,
    );
    const from = Math.max(model.scenery.start, Math.min(model.now - span * 0.65, (this.end ?? Infinity) - span));
    const frame =
      (this.#frame = { left, from, width: width - left - MARGIN.right, height: height - MARGIN.top - MARGIN.bottom });
    const x = (time) => left + ((time - from) / span) * frame.width;
    const y = (chainage) => MARGIN.top + (chainage / this.length) * frame.height;
    this.#axes(context, labels, x, y);

    context.save();
    context.beginPath();
    context.rect(left, 0, frame.width, height);
    context.clip();
    labels.room.take({ left: 0, right: left, top: 0, bottom: height });
    labels.room.take({ left: left + frame.width, right: width, top: 0, bottom: height });
    this.#trains(context, labels, (points) => points.map(([time, chainage]) => [x(time), y(chainage)]));
    stroke(
      context,
      [{ colour: INK.white, width: 1 }],
      [[[x(model.now), y(0) - 6], [x(model.now), y(this.length) + 4]]],
      1,
    );
    context.restore();
  }

  #axes(context, labels, x, y) {
    const { left, from, width, height } = this.#frame;
    const rule = (colour, line) => stroke(context, [{ colour, width: 1 }], [line], 1);
    const step = TIME_STEPS_S.find((seconds) => (seconds / this.span) * width > 64) ?? this.span;
    for (let time = Math.ceil(from / step) * step; time <= from + this.span; time += step) {
      rule(INK.grid, [[x(time), y(0)], [x(time), y(this.length)]]);
      labels.write(clock(time), STYLES.small, [[x(time), y(this.length) + 8, 0, 1]]);
    }
    const level = (name, chainage, colour, style) => {
      const spot = labels.widthOf(name, style) + 12 < left ? [left - 3, y(chainage), -1, 0] : [0, y(chainage), 1, 0];
      if (labels.write(name, style, [spot])) {
        rule(colour, [[left, y(chainage)], [left + width, y(chainage)]]);
      }
    };
    for (const [name, chainage] of this.stations) level(name, chainage, "#394756", STYLES.border);
    const metres = roundStep((this.length / Math.max(1, height)) * 44);
    for (let chainage = 0; chainage <= this.length; chainage += metres) {
      const crowded = this.stations.some(([, at]) => Math.abs(y(at) - y(chainage)) < 18);
      if (!crowded) level(`${chainage / 1000} km`, chainage, INK.grid, STYLES.small);
    }
  }

  #trains(context, labels, project) {
    const { model } = this;
    const chosen = this.selection?.[0] === "train" ? this.selection[1] : null;
    const { left, width } = this.#frame;
    const names = [...new Set([...model.table("plans").keys(), ...model.trails.keys()])].sort();
    const isVisible = (line) => line.length > 1 && line.at(-1)[0] >= left && line[0][0] <= left + width;
    const named = [];
    this.#lines = [];
    names.forEach((name, index) => {
      const colour = COLOURS[index % COLOURS.length];
      const [plan, actual] = [this.#plan(name), this.#actual(name)].map(project);
      context.globalAlpha = chosen === null || chosen === name ? 1 : 0.7;
      if (isVisible(plan)) stroke(context, [{ colour: `${colour}bb`, width: 1, dash: [4, 4] }], [plan], 1);
      if (isVisible(actual)) stroke(context, [{ colour, width: chosen === name ? 3 : 1.75 }], [actual], 1);
      const lines = [actual, plan].filter(isVisible);
      this.#lines.push(...lines.map((line) => ({ name, line })));
      if (lines.length) named[chosen === name ? "unshift" : "push"]({ name, colour, line: lines[0] });
    });
    context.globalAlpha = 1;
    for (const { name, colour, line } of named) {
      const places = [line.find(([x]) => x >= left), line.at(-1), line[line.length >> 1]];
      const spots = places.flatMap(([x, y]) => around({ x, top: y, bottom: y }, 2));
      labels.write(name, { font: `600 11px ${FONT}`, height: 13, colour, plate: `${INK.ground}cc` }, spots);
    }
  }

  #plan(name) {
    const calls = this.model.table("plans").get(name)?.calls ?? [];
    return calls.flatMap(({ place, arrival, departure }) =>
      [arrival, departure].filter((time) => time !== null).map((time) => [time, this.model.chainage(...place)])
    );
  }

  /** Of the time beyond the borders, only the steps in and out are kept. */
  #actual(name) {
    const { model } = this;
    const trail = [...(model.trails.get(name) ?? [])];
    const [edge, , offset] = model.table("truth").get(name)?.track.at(-1) ?? [];
    if (edge !== undefined && model.now > trail.at(-1)?.[0]) {
      trail.push([model.now, model.chainage(edge, offset), model.scenery.edges[edge].outside]);
    }
    return trail.filter(([, , outside], index) => !outside || trail[index - 1]?.[2] === false);
  }
}
