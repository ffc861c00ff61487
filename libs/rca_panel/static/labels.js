// Writes labels where they hide neither track nor one another. One that finds no room is left out until a zoom
// makes some, so the more important must come first.

import { FONT, INK } from "./pens.js";

const CELL = 3;
const [TRACK, LABEL] = [1, 2];
const LONGEST = 30;
const widths = new Map();

export const STYLES = {
  station: { font: `600 13px ${FONT}`, height: 15, colour: INK.text },
  border: { font: `11px ${FONT}`, height: 11, colour: "#a4b1be" },
  train: { font: `700 12px ${FONT}`, height: 16, colour: INK.ground, plate: INK.white },
  silentTrain: { font: `italic 700 12px ${FONT}`, height: 16, colour: INK.ground, plate: INK.amber },
  truth: { font: `italic 11px ${FONT}`, height: 15, colour: INK.cyan, plate: INK.ground },
  point: { font: `11px ${FONT}`, height: 12, colour: "#a4b1be" },
  restriction: { font: `11px ${FONT}`, height: 12, colour: "#e6d25a" },
  small: { font: `10px ${FONT}`, height: 11, colour: INK.faint },
};

/** Which parts of the screen are taken. */
export class Room {
  constructor(width, height, cells) {
    Object.assign(this, { width, height, columns: Math.ceil(width / CELL) });
    this.cells = cells ?? new Uint8Array(this.columns * Math.ceil(height / CELL));
  }

  copy() {
    return new Room(this.width, this.height, this.cells.slice());
  }

  /** A `solid` line may not be hidden even by a label that may hide track. */
  takeLine(line, reach, solid = false) {
    for (let index = 1; index < line.length; index++) {
      const [[x0, y0], [x1, y1]] = [line[index - 1], line[index]];
      const steps = Math.min(2000, Math.ceil(Math.hypot(x1 - x0, y1 - y0) / reach) || 1);
      for (let step = 0; step <= steps; step++) {
        const [x, y] = [x0 + ((x1 - x0) * step) / steps, y0 + ((y1 - y0) * step) / steps];
        this.take({ left: x - reach, right: x + reach, top: y - reach, bottom: y + reach }, solid ? LABEL : TRACK);
      }
    }
  }

  take(box, what = LABEL) {
    this.#some(box, (index) => void (this.cells[index] |= what));
  }

  isFree(box, overTrack) {
    const inside = box.left >= 0 && box.top >= 0 && box.right <= this.width && box.bottom <= this.height;
    return inside && !this.#some(box, (index) => this.cells[index] & (overTrack ? LABEL : LABEL | TRACK));
  }

  #some({ left, right, top, bottom }, test) {
    const [first, last] = [Math.max(0, Math.round(left / CELL)), Math.min(this.columns, Math.round(right / CELL))];
    for (let row = Math.max(0, Math.round(top / CELL)); row < Math.round(Math.min(bottom, this.height) / CELL); row++) {
      for (let column = first; column < last; column++) if (test(row * this.columns + column)) return true;
    }
    return false;
  }
}

export class Labels {
  /** Those that were written, each with its box and subject. */
  written = [];
  #font = "";

  constructor(context, room) {
    Object.assign(this, { context, room });
    Object.assign(context, { textAlign: "center", textBaseline: "middle" });
  }

  /** Setting a font is slow, even if it is the same. */
  #use({ font }) {
    if (font !== this.#font) this.context.font = this.#font = font;
  }

  widthOf(text, style) {
    const key = style.font + text;
    if (!widths.has(key)) {
      this.#use(style);
      widths.set(key, this.context.measureText(text).width);
    }
    return widths.get(key);
  }

  /** A spot is [x, y, across, down]: the label lies that way from the place, with 0 for centred on it.
   * Returns the box that it took, if any. */
  write(name, style, spots, { subject, overTrack = false } = {}) {
    const text = name.length > LONGEST ? `${name.slice(0, LONGEST - 1)}…` : name;
    const [width, height] = [this.widthOf(text, style) + 8, style.height];
    for (const [x, y, across, down] of spots) {
      const [left, top] = [Math.round(x + ((across - 1) * width) / 2), Math.round(y + ((down - 1) * height) / 2)];
      const box = { left, top, right: left + width, bottom: top + height };
      if (!this.room.isFree(box, overTrack)) continue;
      this.room.take({ ...box, left: left - 2, right: box.right + 2, top: top - 1, bottom: box.bottom + 1 });
      this.written.push({ ...box, text, subject });
      const context = this.context;
      if (style.plate) {
        context.fillStyle = style.plate;
        context.beginPath();
        context.roundRect(left, top, width, height, 3);
        context.fill();
      }
      this.#use(style);
      context.fillStyle = style.colour;
      context.fillText(text, left + width / 2, top + height / 2 + 0.5);
      return box;
    }
    return null;
  }
}

/** Above and below a box, then the same moved to either side. */
export function around(box, gap) {
  const { x } = box;
  const [top, bottom] = [box.top - gap, box.bottom + gap];
  return [[x, top, 0, -1], [x, bottom, 0, 1], [x, top, 1, -1], [x, bottom, 1, 1], [x, top, -1, -1], [x, bottom, -1, 1]];
}
