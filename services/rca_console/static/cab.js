// What a train's onboard unit says: its speed against the supervision limits ahead (SUBSET-026 3.13.9).

import { fact } from "./panel/details.js";
import { roundStep } from "./panel/dom.js";
import { INK } from "./panel/pens.js";

const [WIDTH, HEIGHT] = [400, 150];
const PLOT = { left: 30, right: WIDTH - 14, top: 22, bottom: HEIGHT - 16 };
const CURVES = [
  ["indication", "indication", "#d9d46a", "2 3"],
  ["permitted", "permitted", INK.white, ""],
  ["warning", "warning", INK.amber, "6 3"],
  ["service", "SBI", "#ff8f7a", "8 2 2 2"],
  ["emergency", "EBI", INK.red, ""],
];

function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children.flat(Infinity));
  return made;
}

const text = (x, y, anchor, content, fill = INK.faint) => svg("text", { x, y, "text-anchor": anchor, fill }, content);
const line = (points, stroke, dash = "", width = 1.3) =>
  svg("polyline", { points: points.join(" "), fill: "none", stroke, "stroke-dasharray": dash, "stroke-width": width });
const steps = (most, step) => Array.from({ length: Math.floor(most / step) + 1 }, (_, index) => index * step);

export function cabOf({ speed, mode, activity, intervention, radio, authority, stop, limits }) {
  const doing = [mode, activity, intervention && `braked for ${intervention}`, !radio && "no radio"].filter(Boolean);
  return {
    facts: fact("In the cab", `${Math.round(speed)} km/h, ${doing.join(", ")}`),
    chart: limits.length > 1 && chart(speed, limits, [["EoA", authority, INK.green], ["stop", stop, INK.blue]]),
  };
}

function chart(speed, limits, marks) {
  const furthest = Math.max(50, limits.at(-1).ahead) * 1.04;
  const fastest = Math.max(20, speed, ...limits.map((limit) => limit.emergency)) * 1.08;
  const x = (ahead) => Math.round(PLOT.left + (ahead / furthest) * (PLOT.right - PLOT.left));
  const y = (kmh) => Math.round(PLOT.bottom - (kmh / fastest) * (PLOT.bottom - PLOT.top));
  let left = PLOT.left;
  const key = CURVES.map(([, name, colour, dash]) => {
    const entry = [line([[left, 8], [left + 16, 8]], colour, dash), text(left + 20, 11, "start", name)];
    left += 34 + name.length * 5.6;
    return entry;
  });
  const inRange = marks.filter(([, ahead]) => ahead !== null && ahead >= 0 && ahead <= furthest);
  return svg(
    "svg",
    { id: "curves", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "Speed against the braking curves" },
    text(0, 11, "start", "km/h"),
    key,
    steps(fastest, roundStep(fastest / 5)).map((kmh) => [
      line([[PLOT.left, y(kmh)], [PLOT.right, y(kmh)]], INK.grid),
      text(PLOT.left - 7, y(kmh) + 3, "end", String(kmh)),
    ]),
    steps(furthest, roundStep(furthest / 6)).map((ahead) => text(x(ahead), HEIGHT - 3, "middle", `${ahead} m`)),
    inRange.map(([name, ahead, colour], index) => [
      line([[x(ahead), PLOT.top], [x(ahead), PLOT.bottom]], colour, "", 1),
      text(
        x(ahead) + (ahead < furthest / 2 ? 4 : -4),
        PLOT.top + 8 + index * 11,
        ahead < furthest / 2 ? "start" : "end",
        name,
        colour,
      ),
    ]),
    CURVES.map(([name, , colour, dash]) => line(limits.map((limit) => [x(limit.ahead), y(limit[name])]), colour, dash)),
    svg("circle", { cx: x(0), cy: y(speed), r: 4, fill: INK.cyan }),
    text(x(0) + 8, y(speed) + (speed > fastest / 6 ? 13 : -6), "start", `${Math.round(speed)} km/h`, INK.cyan),
  );
}
