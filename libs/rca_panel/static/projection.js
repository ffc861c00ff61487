// Where track lies on the screen at one pan and zoom.

import { clamp } from "./dom.js";

const MARGIN = { x: 100, y: 30, rows: 1.2 };
const ROW_PX = { full: 40, most: 76 };
const MOST_STRETCH = 4.2;

/** Pixels for each unit of the drawing, across and down. Rows stop spreading once they are far enough apart. */
export function scalesOf(bounds, width, height, zoom) {
  const across = Math.max(40, width - 2 * MARGIN.x) / Math.max(1, bounds.right - bounds.left);
  const rows = Math.max(0.1, bounds.bottom - bounds.top);
  const down = Math.min(Math.max(40, height - 2 * MARGIN.y) / rows, Math.max(40, height) / (rows + 2 * MARGIN.rows));
  const y = Math.min(down, ROW_PX.most, across * MOST_STRETCH);
  const x = rows > 1 ? Math.min(across, y * MOST_STRETCH) : across;
  return [x * zoom, Math.min(y * zoom, Math.max(y, ROW_PX.full * 1.4))];
}

export class Projection {
  /** `centre` is the place on the drawing that is in the middle of the screen. */
  constructor(edges, width, height, centre, [across, down]) {
    Object.assign(this, { width, height, across, down });
    this.scale = clamp(down / ROW_PX.full, 0.45, 1.15);
    this.lines = edges.map((edge) =>
      edge.line.map((
        [x, y, offset],
      ) => [width / 2 + (x - centre[0]) * across, height / 2 + (y - centre[1]) * down, offset])
    );
    this.visible = this.lines.map((line) => {
      const within = (axis, size) => line.some((at) => at[axis] > -40) && line.some((at) => at[axis] < size + 40);
      return within(0, width) && within(1, height);
    });
  }

  /** [x, y, the angle of the edge's up direction]. */
  at(edge, offset) {
    const line = this.lines[edge];
    let index = 1;
    while (index < line.length - 1 && line[index][2] < offset) index++;
    const near = line[index - 1];
    const far = line[index];
    const dx = far[0] - near[0];
    const dy = far[1] - near[1];
    const share = clamp((offset - near[2]) / (far[2] - near[2] || 1), 0, 1);
    return [near[0] + dx * share, near[1] + dy * share, Math.atan2(dy, dx)];
  }

  /** The visible parts of a track. Spans that continue one another give one line. */
  linesOf(track) {
    const lines = [];
    for (const [edge, from, to] of track) {
      if (!this.visible[edge]) continue;
      const bends = this.lines[edge].filter((bend) => Math.min(from, to) < bend[2] && bend[2] < Math.max(from, to));
      const line = [this.at(edge, from), ...(from > to ? bends.reverse() : bends), this.at(edge, to)];
      const end = lines.at(-1)?.at(-1);
      if (end && Math.hypot(end[0] - line[0][0], end[1] - line[0][1]) < 0.01) lines.at(-1).push(...line.slice(1));
      else lines.push(line);
    }
    return lines;
  }

  /** Where a track ends, facing as it does; null if that is off the screen. */
  endOf(track) {
    const [edge, from, to] = track.at(-1) ?? [];
    if (!this.visible[edge]) return null;
    const [x, y, angle] = this.at(edge, to);
    return [x, y, from > to ? angle + Math.PI : angle];
  }

  /** The nearest place on any track. */
  nearest(x, y) {
    let best = { distance: Infinity };
    this.lines.forEach((line, edge) => {
      for (let index = 1; this.visible[edge] && index < line.length; index++) {
        const [distance, share] = distanceTo(line[index - 1], line[index], x, y);
        const offset = line[index - 1][2] + share * (line[index][2] - line[index - 1][2]);
        if (distance < best.distance) best = { distance, edge, offset };
      }
    });
    return best;
  }
}

/** From a place to a straight line, and the share of the line at which it is nearest. */
export function distanceTo([x0, y0], [x1, y1], x, y) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const share = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return [Math.hypot(x0 + dx * share - x, y0 + dy * share - y), share];
}

export function boxOf(lines) {
  let [left, right, top, bottom] = [Infinity, -Infinity, Infinity, -Infinity];
  for (const line of lines) {
    for (const at of line) {
      left = Math.min(left, at[0]);
      right = Math.max(right, at[0]);
      top = Math.min(top, at[1]);
      bottom = Math.max(bottom, at[1]);
    }
  }
  return { left, right, top, bottom, x: (left + right) / 2, y: (top + bottom) / 2 };
}
