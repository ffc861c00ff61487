// "Why?": all that is known of the selected thing.
//
// `inquiry` holds what only the services can tell: { history, rules, timers, overridden, facts, chart }.

import { clock, element } from "./dom.js";
import { lengthOf } from "./model.js";

const MOST_ROWS = 60;
const BY_NAME = new Intl.Collator("en", { numeric: true });

/** Clicks on it are handled by the panel. */
export function link(subject, text = subject[1]) {
  return element("button", { class: "link", type: "button", "data-kind": subject[0], "data-id": subject[1] }, text);
}

export const ruleName = (rule) => (/^\d+[A-Z]$/.test(rule) ? `#${rule}` : rule);
export const fact = (name, ...value) =>
  element("div", { class: "fact" }, element("span", {}, name), element("span", {}, value));
const heading = (text) => element("h3", {}, text);
const badge = (state) => element("span", { class: `state ${state}` }, state);
const listed = (items) => (items.length ? items.flatMap((item, index) => [index > 0 && ", ", item]) : "none");
const metres = (length) => `${Math.round(length)} m`;

export function details(model, selection, inquiry) {
  if (!selection) return overview(model);
  const [kind, id] = selection;
  const timers = (inquiry.timers ?? []).map(({ kind: timer, expires, train }) =>
    fact(
      timer,
      `expires in ${Math.max(0, Math.ceil(expires - model.now))} s`,
      train && kind !== "train" && [", for ", link(["train", train])],
    )
  );
  const timing = inquiry.timers &&
    [heading("Running timers"), timers.length ? timers : element("p", { class: "quiet" }, "None.")];
  const trouble = (inquiry.trouble ?? []).map((text) => element("p", { class: "failed" }, text));
  const alarms = model.alarmsAbout(kind, id).filter(({ level }) => level !== "warning");
  const describe = { train, section, ttd, point, area, station, edge, hole, shunting, exclusion }[kind];
  return [
    trouble,
    alarms.map(({ level, text }) => fact(level[0].toUpperCase() + level.slice(1), text)),
    describe(model, id, { ...inquiry, timing }),
  ];
}

function overview(model) {
  const present = [...model.table("truth").keys()].filter((name) => model.table("started").has(name));
  const rows = [...new Set([...model.table("places").keys(), ...present])].sort(BY_NAME.compare);
  return [
    element("p", { class: "quiet" }, "Click a train, a section or a point to see why it is as it is."),
    rows.slice(0, MOST_ROWS).map((name) => {
      const waiting = model.table("waiting").get(name);
      return fact(
        link(["train", name]),
        doing(model, name),
        waiting && element("span", { class: "quiet" }, ` · ${waiting}`),
      );
    }),
    rows.length > MOST_ROWS && element("p", { class: "quiet" }, `and ${rows.length - MOST_ROWS} more trains`),
  ];
}

/** A train that reports nothing has no speed to show. */
function doing(model, id) {
  const [known, place, spoken] = ["trains", "places", "spoken"].map((table) => model.table(table).get(id));
  if (spoken || !known) return spoken ?? "no location";
  return known.connected || known.kind === "unfitted" ? `${Math.round(place.speed)} km/h` : "silent";
}

function where(model, track) {
  const [edge, , offset] = track.at(-1) ?? [];
  return edge === undefined ? "nowhere" : `${model.scenery.edges[edge].id}, ${metres(offset)}`;
}

function eventsAbout(model, kind, id) {
  const about = (event) => event.about?.[0] === kind && event.about[1] === id && event.time <= model.now;
  return model.events.filter(about).slice(-MOST_ROWS);
}

function recent(model, kind, id) {
  const events = eventsAbout(model, kind, id).reverse().slice(0, 12);
  return events.length > 0 && [heading("Recent events"), events.map((event) => fact(clock(event.time), event.text))];
}

function train(model, id, { facts, chart, timing }) {
  const [known, place, truth, plan] = ["trains", "places", "truth", "plans"].map((table) => model.table(table).get(id));
  const permission = model.permission(id);
  const planned = ({ arrival, departure }) =>
    [arrival, departure].filter((time) => time !== null).map(clock).join(" – ");
  return [
    known && [
      fact("Reported", `${Math.round(place.speed)} km/h, ${known.mode || "no mode"}`),
      fact("Waiting for", model.table("waiting").get(id) ?? "nothing"),
      facts,
      chart,
      fact("Max safe front", where(model, place.track)),
      fact(
        "May be on",
        `${metres(lengthOf(place.track))} of track: length ${metres(known.length)}, front doubt ${metres(place.doubt)}`,
      ),
      fact("State", `${known.connected ? "connected" : "not connected"}, ${known.integer ? "integer" : "not integer"}`),
      fact(
        "Equipment",
        { integrity: "ETCS with integrity monitoring", "no integrity": "ETCS", unfitted: "no ETCS" }[known.kind],
      ),
    ],
    !known &&
    [
      fact("Trackside", plan ? "has no location for it" : "is not told of it: it has no onboard unit"),
      facts,
      chart,
      model.table("waiting").has(id) && fact("Waiting for", model.table("waiting").get(id)),
    ],
    leaves(model, id),
    permission &&
    fact("Permission", `to ${where(model, permission.track)}; risk buffer ${metres(lengthOf(permission.buffer))}`),
    permission?.riskPaths.length > 0 && fact("Risk paths", String(permission.riskPaths.length)),
    truth &&
    fact(
      "Ground truth",
      `${where(model, truth.track)}, ${truth.derailed ? "derailed" : `${Math.round(truth.speed)} km/h`}`,
    ),
    plan && timing,
    plan && [heading(`Plan (${plan.type})`), formation(plan), plan.calls.map((call) => fact(call.at, planned(call)))],
    recent(model, "train", id),
  ];
}

function leaves(model, id) {
  const { onSight = [], onSightRefused, withoutIntegrity, staffResponsible } = model.table("leaves").get(id) ?? {};
  const allowed = [
    staffResponsible > 0 && `${metres(staffResponsible)} more on staff responsibility`,
    onSight.length > 0 && `on sight into ${metres(lengthOf(onSight))} of unknown track`,
    withoutIntegrity && "without integrity",
    onSightRefused && "its request to run on sight is refused",
  ].filter(Boolean);
  const spoken = model.table("spoken").get(id);
  return [spoken && fact("Spoken order", spoken), allowed.length > 0 && fact("Leave", listed(allowed))];
}

function formation({ madeFrom, becomes, towed, shuntsIn }) {
  const trains = (names) => listed(names.map((name) => link(["train", name])));
  return [
    shuntsIn && fact("Shunts in", link(["shunting", shuntsIn])),
    madeFrom && !towed && fact("Made from", trains(madeFrom)),
    madeFrom && towed && fact("In tow", trains(madeFrom.slice(0, 1)), ", by ", trains(madeFrom.slice(1))),
    becomes && fact("Becomes", trains(becomes)),
  ];
}

function hole(model, id, { timing }) {
  const region = model.region("hole", id);
  const state = region.permanent ? "permanent" : model.isActive(region) ? "active" : "not active";
  return [
    fact("State", `${state}, ${metres(lengthOf(region.track))}`),
    fact("Overdue after", `${Math.round(region.allowed)} s of silence, while it is active`),
    timing,
  ];
}

function shunting(model, id) {
  const moves = [...model.table("plans")].filter(([, plan]) => plan.shuntsIn === id);
  const state = model.table("shunting").has(id) ? "active" : "not active";
  return [
    fact("State", `${state}, ${metres(lengthOf(model.trackOf(["shunting", id])))}`),
    fact("Moves", listed(moves.map(([name]) => [link(["train", name]), model.table("spoken").has(name) && " (now)"]))),
    recent(model, "shunting", id),
  ];
}

function exclusion(model, id) {
  return [
    fact("Length", metres(lengthOf(model.trackOf(["exclusion", id])))),
    element("p", { class: "quiet" }, "A train waits before it until its authority reaches far enough to clear it."),
  ];
}

const detection = (model, id, overridden) => [
  badge(model.table("ttds").get(id)?.free ? "free" : "occupied"),
  overridden && " but overridden",
];

function section(model, id, { history, rules = {}, overridden, timing }) {
  const { state, trains } = model.section(id);
  const { ttd: detector, track } = model.sections.get(id) ?? { track: [] };
  const changes = (history ?? eventsAbout(model, "section", id).filter((event) => event.rule)).toReversed();
  return [
    fact("State", badge(state), `, ${metres(lengthOf(track))}`),
    fact("Trains", listed(trains.map((name) => link(["train", name])))),
    detector && fact("TTD", link(["ttd", detector]), " is ", detection(model, detector, overridden)),
    timing,
    heading("History"),
    changes.map((change) =>
      element(
        "div",
        { class: "change" },
        element(
          "div",
          {},
          element("time", {}, clock(change.time)),
          badge(change.state),
          " by ",
          element("b", {}, ruleName(change.rule)),
        ),
        Object.hasOwn(rules, change.rule) && element("div", {}, rules[change.rule]),
        element("div", { class: "quiet" }, `Event: ${change.cause}`),
      )
    ),
    !changes.length && element("p", { class: "quiet" }, "Unknown since the start."),
  ];
}

function ttd(model, id, { overridden, timing }) {
  const sections = model.scenery.sections.filter((own) => own.ttd === id);
  return [
    fact("Detection", detection(model, id, overridden), `, ${metres(lengthOf(model.trackOf(["ttd", id])))}`),
    sections.map((own) => fact(link(["section", own.id]), badge(model.section(own.id).state))),
    timing,
    recent(model, "ttd", id),
  ];
}

function point(model, id) {
  const { state, lie } = model.point(id);
  const { legs, node, element: machine } = model.points.get(id) ?? {};
  const locks = [
    ...(model.table("locks").get(id) ?? []).map(([name, how]) => [link(["train", name]), ` (${how})`]),
    ...model.shuntingOver(id).map((name) => [link(["shunting", name]), " (shunting)"]),
  ];
  const others = model.scenery.points.filter((other) => node && other.node === node && other.id !== id);
  return [
    fact("State", badge(state)),
    fact(
      "Lies",
      lie || "in no known position",
      legs?.[lie] !== undefined && `, to ${model.scenery.edges[legs[lie]].id}`,
    ),
    fact("Locked by", locks.length ? listed(locks) : "nobody"),
    fact("Ground truth", model.table("lies").get(machine) || "between its end positions"),
    others.map((other) => fact("Other blades", link(["point", other.id]))),
    recent(model, "point", id),
  ];
}

function area(model, id, { timing }) {
  const known = model.table("areas").get(id);
  return [
    known ? fact("State", badge("unknown"), `, ${metres(lengthOf(known.track))}`) : fact("State", "gone"),
    known && [fact("Because", known.reason), fact("Sweepable", known.sweepable ? "yes" : "no"), timing],
    recent(model, "area", id),
  ];
}

function station(model, id) {
  return model.stations.get(id).map((platform) => fact(platform.id, metres(lengthOf(platform.track))));
}

function edge(model, id) {
  const { nodes, length } = model.edges.get(id);
  return [fact("From", nodes[0]), fact("To", nodes[1]), fact("Length", metres(length))];
}
