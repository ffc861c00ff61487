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

const bothSides = (line) => [-22, 22].map((aside) => ({ ...line, aside }));
const HOLE = bothSides({ colour: "#5f93c9", width: 2, dash: [2, 4] });
const SHUNTING = bothSides({ colour: "#b98a4e", width: 1.5 });

// A pen is a list of strokes. `aside` moves it off the track, downwards. All sizes are in pixels at full scale.
export const PENS = {
  platform: [{ colour: "#1b2631", width: 34 }],
  selected: [{ colour: "#223c5a", width: 40 }],
  zone: [{ colour: "#3d4c5c", width: 24, dash: [2, 8] }],
  hole: HOLE,
  activeHole: [{ colour: "#5f93c938", width: 44 }, ...HOLE],
  shunting: SHUNTING,
  activeShunting: [{ colour: "#b98a4e38", width: 44 }, ...SHUNTING],
  exclusion: [{ colour: "#c96a6a48", width: 44, dash: [5, 5] }],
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
  truth: [{ colour: INK.cyan, width: 6, aside: 15, cap: "round" }, {
    colour: INK.ground,
    width: 3,
    aside: 15,
    cap: "round",
  }],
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
    for (const line of lines) trace(context, beside(line, aside * scale));
    Object.assign(context, {
      strokeStyle: colour,
      lineWidth: Math.max(least, width * scale),
      lineCap: cap,
      lineJoin: "round",
    });
    context.setLineDash(dash.map((length) => length * Math.max(0.7, scale)));
    context.stroke();
  }
  context.setLineDash([]);
}

// A sign stands at a place [x, y, angle], turned along the track. Its shape is some lines, written as in SVG.
function sign(shape, colour, width = 0, fill = width ? null : colour) {
  const lines = shape.split("|").map((line) => line.trim().split(" ").map((corner) => corner.split(",").map(Number)));
  return { lines, colour, width, fill };
}

function ring(radius) {
  const angles = Array.from({ length: 16 }, (_, step) => (step * Math.PI) / 8);
  return angles.map((angle) => [radius * Math.cos(angle), radius * Math.sin(angle)]).join(" ");
}

export const SIGNS = {
  selected: sign(ring(15), "#2b4a6e"),
  vssBorder: sign("0,-4 0,4", INK.track, 1),
  ttdBorder: sign("0,-6 0,6 | -2.5,-6 2.5,-6 | -2.5,6 2.5,6", "#93a1af", 1),
  bufferStop: sign("-4,-7 0,-7 0,7 -4,7", "#a4b1be", 2),
  crossing: sign("-5,0 0,-4 5,0 0,4", INK.track, 1.5, INK.ground),
  point: sign(ring(4), "#a4b1be", 1.5, INK.ground),
  locked: sign("-4.5,-4.5 4.5,-4.5 4.5,4.5 -4.5,4.5", INK.ground, 1, INK.green),
  moving: sign("0,-6.5 6.5,5 -6.5,5", INK.amber, 2, INK.ground),
  disturbed: sign("-6,-6 6,6 | -6,6 6,-6", INK.red, 3),
  derailer: sign("-6,0 6,-11 6,0", INK.amber),
  derailerOff: sign("-6,-5 6,-14 6,-5", "#a4b1be", 1.2, INK.ground),
  front: sign("-1,-5.5 8,0 -1,5.5", INK.white),
  rear: sign("0,-4.5 0,4.5", INK.white, 1.5),
  doubtfulRear: sign("-4,-4.5 0,0 -4,4.5 | -8,-4.5 -4,0 -8,4.5", INK.amber, 1.5),
  endOfAuthority: sign("0,-10 0,10", INK.green, 2.5),
};

/** All in one path, since there may be thousands. */
export function stamp(context, { lines, colour, width, fill }, places, scale) {
  context.beginPath();
  for (const [x, y, angle = 0] of places) {
    const [cos, sin] = [Math.cos(angle) * scale, Math.sin(angle) * scale];
    for (const line of lines) {
      trace(
        context,
        line.map((corner) => [x + corner[0] * cos - corner[1] * sin, y + corner[0] * sin + corner[1] * cos]),
      );
      if (fill) context.closePath();
    }
  }
  Object.assign(context, { strokeStyle: colour, fillStyle: fill ?? colour, lineWidth: width * scale, lineCap: "butt" });
  if (fill) context.fill();
  if (width) context.stroke();
}

function trace(context, line) {
  context.moveTo(line[0][0], line[0][1]);
  for (let index = 1; index < line.length; index++) context.lineTo(line[index][0], line[index][1]);
}
