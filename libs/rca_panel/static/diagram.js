// The track diagram: pan, zoom, and what lies under the pointer.

import { clamp, cleared, element, oncePerFrame } from "./dom.js";
import { furnitureOf } from "./furniture.js";
import { Labels, Room } from "./labels.js";
import { Lettering } from "./lettering.js";
import { covers } from "./model.js";
import { Painter } from "./painter.js";
import { beside, PENS } from "./pens.js";
import { boxOf, distanceTo, Projection, scalesOf } from "./projection.js";

const WIDEST_UNIT_PX = 900;
const READABLE_UNIT_PX = 9;
const KEYS = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80] };

export class Diagram {
  selection = null;
  withTruth = false;
  /** Those of the last painting. */
  labels = [];
  redraw = oncePerFrame(() => this.#paint());
  #furniture;
  #view = null;
  #drag = null;

  constructor(model, onPick) {
    this.model = model;
    this.bounds = boxOf(model.scenery.edges.map((edge) => edge.line));
    this.#furniture = furnitureOf(model.scenery);
    this.canvas = element("canvas", {
      id: "diagram",
      tabindex: 0,
      role: "img",
      "aria-label": "Track diagram. The arrow keys move it, and plus and minus zoom.",
      onpointerdown: (event) => {
        this.canvas.setPointerCapture(event.pointerId);
        this.#drag = { x: event.offsetX, y: event.offsetY, moved: false };
      },
      onpointermove: (event) => this.#pointerMoved(event.offsetX, event.offsetY),
      onpointerup: (event) => {
        if (this.#drag && !this.#drag.moved) onPick(this.subjectAt(event.offsetX, event.offsetY));
        this.#drag = null;
      },
      onpointercancel: () => (this.#drag = null),
      onwheel: (event) => {
        event.preventDefault();
        this.pan(-event.deltaX, 0);
        this.zoomBy(1.0015 ** -(event.deltaY * (event.deltaMode ? 30 : 1)), event.offsetX, event.offsetY);
      },
      onkeydown: (event) => this.#keyPressed(event),
    });
    new ResizeObserver(() => this.#moved()).observe(this.canvas);
    this.fit();
  }

  get projection() {
    return this.#currentView().projection;
  }

  fit() {
    this.zoom = 1;
    this.centre = [this.bounds.x, this.bounds.y];
    this.#moved();
  }

  pan(dx, dy) {
    const [across, down] = this.#scales();
    this.centre = [this.centre[0] - dx / across, this.centre[1] - dy / down];
    this.#moved();
  }

  /** What is at a place on the screen stays there. */
  zoomBy(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const [dx, dy] = [x - this.canvas.clientWidth / 2, y - this.canvas.clientHeight / 2];
    const [across, down] = this.#scales();
    const held = [this.centre[0] + dx / across, this.centre[1] + dy / down];
    this.zoom = clamp(this.zoom * factor, 0.7, Math.max(4, (this.zoom * WIDEST_UNIT_PX) / across));
    this.centre = held;
    this.pan(dx, dy);
  }

  /** Moves only if the subject is off the screen or too small to make out. A search goes `closer`. */
  bringIntoView(subject, closer) {
    const { projection } = this;
    const track = this.model.trackOf(subject).filter(([edge]) => projection.lines[edge].length);
    if (!track.length) return;
    const { x, y } = boxOf([track.map(([edge, from, to]) => projection.at(edge, (from + to) / 2))]);
    const inView = x > 0 && y > 0 && x < projection.width && y < projection.height;
    const wantedPx = READABLE_UNIT_PX * (closer ? 3 : 1);
    if (!inView || projection.across < wantedPx) {
      this.pan(projection.width / 2 - x, projection.height / 2 - y);
      this.zoomBy(Math.max(1, wantedPx / projection.across));
    }
  }

  subjectAt(x, y) {
    const { model, projection } = this;
    const label = this.labels.find((box) =>
      box.subject && box.left <= x && x <= box.right && box.top <= y && y <= box.bottom
    );
    if (label) return label.subject;
    for (const [table, pen] of [["places", PENS.train], ...(this.withTruth ? [["truth", PENS.truth]] : [])]) {
      for (const [name, { track }] of model.table(table)) {
        const lines = projection.linesOf(track).map((line) => beside(line, pen[0].aside * projection.scale));
        const near = (line) =>
          line.slice(1).some((end, index) => distanceTo(line[index], end, x, y)[0] < 6 * projection.scale);
        if (lines.some(near)) return ["train", name];
      }
    }
    const { distance, edge, offset } = projection.nearest(x, y);
    const points = model.scenery.points.filter(({ id }) => {
      const [place] = projection.linesOf(model.trackOf(["point", id]));
      return place && Math.hypot(place[0][0] - x, place[0][1] - y) < 8;
    });
    if (points.length) {
      return [
        "point",
        (points.find((point) => Object.values(point.legs ?? {}).includes(edge)) ?? points[0]).id,
      ];
    }
    if (distance > 14) return null;
    const areas = [...model.table("areas")].map(([id, { track }]) => ({ id, track }));
    for (const [kind, things] of [["section", model.scenery.sections], ["area", areas], ["ttd", model.scenery.ttds]]) {
      const found = things.find(({ track }) => covers(track, edge, offset));
      if (found) return [kind, found.id];
    }
    return ["edge", model.scenery.edges[edge].id];
  }

  #scales() {
    return scalesOf(this.bounds, this.canvas.clientWidth, this.canvas.clientHeight, this.zoom);
  }

  #moved() {
    this.#view = null;
    this.redraw();
  }

  #currentView() {
    if (!this.#view) {
      const { clientWidth: width, clientHeight: height } = this.canvas;
      const projection = new Projection(this.model.scenery.edges, width, height, this.centre, this.#scales());
      const room = new Room(width, height);
      projection.lines.forEach((line, edge) => projection.visible[edge] && room.takeLine(line, 7 * projection.scale));
      this.#view = { projection, room };
    }
    return this.#view;
  }

  #paint() {
    const { projection, room } = this.#currentView();
    const context = cleared(this.canvas);
    new Painter(context, this.model, projection, this.#furniture).paint(this.selection, this.withTruth);
    const labels = new Labels(context, room.copy());
    new Lettering(labels, this.model, projection, this.#furniture).write(this.withTruth);
    this.labels = labels.written;
  }

  #pointerMoved(x, y) {
    const drag = this.#drag;
    if (!drag) {
      const subject = this.subjectAt(x, y);
      this.canvas.title = subject?.join(" ") ?? "";
      this.canvas.classList.toggle("pointing", Boolean(subject));
    } else if (drag.moved || Math.hypot(x - drag.x, y - drag.y) > 4) {
      this.pan(x - drag.x, y - drag.y);
      this.#drag = { x, y, moved: true };
    }
  }

  #keyPressed(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (KEYS[event.key]) this.pan(...KEYS[event.key]);
    else if ("+=-".includes(event.key)) this.zoomBy(event.key === "-" ? 1 / 1.5 : 1.5);
    else if (event.key === "0") this.fit();
    else return;
    event.preventDefault();
  }
}
