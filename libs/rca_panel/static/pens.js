// How each thing is drawn, for the diagram and its legend alike. No two differ by colour alone.

export const INK = {
  ground: "#0d1217",
  plate: "#1c2630",
  grid: "#222c36",
  track: "#7a8998",
  faint: "#7f8e9d",
  text: "#dbe3ea",
  white: "#f4f7fa",
  red: "#ff5d5d",
  amber: "#ffb347",
  violet: "#c792ff",
  green: "#4fdc95",
  cyan: "#4dd7ee",
  blue: "#6cb2ff",
};
export const FONT = 'system-ui, "Segoe UI", "DejaVu Sans", sans-serif';

// A pen is a list of strokes. `aside` moves it off the track, downwards. All sizes are in pixels at full scale.
export const PENS = {
  platform: [{ colour: "#1b2631", width: 34 }],
  selected: [{ colour: "#223c5a", width: 40 }],
  zone: [{ colour: "#3d4c5c", width: 24, dash: [2, 8] }],
  restriction: [{ colour: "#e6d25a", width: 3, dash: [9, 3, 2, 3], aside: 19 }],
  closed: [{ colour: INK.red, width: 3, dash: [9, 3, 2, 3], aside: 19 }],
  riskPath: [{ colour: "#3f6fa8", width: 12, dash: [1.5, 4] }],
  permission: [{ colour: "#1a6645", width: 13 }],
  onSight: [{ colour: INK.ground, width: 13 }, { colour: "#77772a", width: 13, dash: [14, 3] }],
  held: [{ colour: "#8a3434", width: 13 }, { colour: INK.ground, width: 10 }],
  buffer: [{ colour: "#c08a2e", width: 13, dash: [3, 2.5] }],
  hairline: [{ colour: "#33414f", width: 1 }],
  leader: [{ colour: "#a4b1be", width: 1 }],
  outside: [{ colour: "#46535f", width: 2 }],
  free: [{ colour: INK.track, width: 2.5, least: 1.6 }],
  occupied: [{ colour: INK.red, width: 6 }],
  ambiguous: [{ colour: INK.amber, width: 8 }, { colour: INK.ground, width: 3 }],
  unknown: [{ colour: INK.ground, width: 6 }, { colour: INK.violet, width: 6, dash: [6, 4] }],
  ttdOccupied: [{ colour: "#c96a6a", width: 1.5, aside: 9 }],
  interval: [{ colour: INK.white, width: 2, aside: -12 }],
  train: [{ colour: INK.white, width: 7, aside: -12 }],
  silentTrain: [{ colour: INK.amber, width: 7, dash: [2, 2], aside: -12 }],
  truth: [{ colour: INK.cyan, width: 6, aside: 15, cap: "round" }, { colour: INK.ground, width: 3, aside: 15, cap: "round" }],
};

/** A line on the screen, moved down whichever way it runs, or to the side where it is steep. */
export function beside(line, aside) {
  if (!aside) return line;
  const [first, last] = [line[0], line.at(-1)];
  const way = Math.sign(last[0] - first[0]) || Math.sign(last[1] - first[1]);
  return line.map(([x, y], index) => {
    const [before, after] = [line[index - 1] ?? first, line[index + 1] ?? last];
    const [dx, dy] = [after[0] - before[0], after[1] - before[1]];
    return Math.abs(dy) > 2.5 * Math.abs(dx) ? [x - Math.sign(dy) * way * aside, y] : [x, y + aside];
  });
}

export function stroke(context, pen, lines, scale) {
  if (!lines.length) return;
  for (const { colour, width, least = 1, dash = [], aside = 0, cap = "butt" } of pen) {
    context.beginPath();
    for (const line of lines) {
      beside(line, aside * scale).forEach(([x, y], index) => (index ? context.lineTo(x, y) : context.moveTo(x, y)));
    }
    Object.assign(context, { strokeStyle: colour, lineWidth: Math.max(least, width * scale), lineCap: cap, lineJoin: "round" });
    context.setLineDash(dash.map((length) => length * Math.max(0.7, scale)));
    context.stroke();
  }
  context.setLineDash([]);
}

// A sign stands at a place, turned along the track. Its shape is an SVG path.
const sign = (path, colour, width = 0, fill = width ? null : colour) => ({ path: new Path2D(path), colour, width, fill });
const RING = "M4 0A4 4 0 1 0 -4 0A4 4 0 1 0 4 0";
export const SIGNS = {
  selected: sign("M15 0A15 15 0 1 0 -15 0A15 15 0 1 0 15 0", "#2b4a6e"),
  vssBorder: sign("M0 -4V4", INK.track, 1),
  ttdBorder: sign("M0 -6V6M-2.5 -6H2.5M-2.5 6H2.5", "#93a1af", 1),
  bufferStop: sign("M-4 -7H0V7H-4", "#a4b1be", 2),
  crossing: sign("M-5 0L0 -4L5 0L0 4Z", INK.track, 1.5, INK.ground),
  point: sign(RING, "#a4b1be", 1.5, INK.ground),
  locked: sign("M-4.5 -4.5H4.5V4.5H-4.5Z", INK.ground, 1, INK.green),
  moving: sign("M0 -6.5L6.5 5H-6.5Z", INK.amber, 2, INK.ground),
  disturbed: sign("M-6 -6L6 6M-6 6L6 -6", INK.red, 3),
  derailer: sign("M-6 0L6 -11V0Z", INK.amber),
  derailerOff: sign("M-6 -5L6 -14V-5Z", "#a4b1be", 1.2),
  front: sign("M-1 -5.5L8 0L-1 5.5Z", INK.white),
  rear: sign("M0 -4.5V4.5", INK.white, 1.5),
  doubtfulRear: sign("M-4 -4.5L0 0L-4 4.5M-8 -4.5L-4 0L-8 4.5", INK.amber, 1.5),
  endOfAuthority: sign("M0 -10V10", INK.green, 2.5),
};

export function stamp(context, { path, colour, width, fill }, [x, y, angle = 0], scale) {
  context.save();
  context.translate(x, y);
  context.rotate(angle);
  context.scale(scale, scale);
  Object.assign(context, { strokeStyle: colour, fillStyle: fill, lineWidth: width, lineCap: "butt" });
  if (fill) context.fill(path);
  if (width) context.stroke(path);
  context.restore();
}
