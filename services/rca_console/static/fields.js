// The fields of a command's form, as rca_console.forms describes them. Each gives { row, value, take, fill }, where `take`
// fills it from something that was clicked, and says whether it could, and `fill` fills it from an alarm.

import { element } from "./panel/dom.js";

let lists = 0;

function namesOf(model, kind) {
  const ids = (things) => things.map((thing) => thing.id);
  const keys = (...tables) => tables.flatMap((table) => [...model.table(table).keys()]);
  const stations = [...model.stations.keys(), ...ids(model.scenery.platforms)];
  const regions = (kind) => ids(model.scenery.regions.filter((region) => region.kind === kind && !region.permanent));
  return {
    train: () => [...keys("places"), ...keys("truth").filter((name) => model.table("started").has(name))],
    coming: () => keys("plans").filter((name) => !model.table("started").has(name)),
    hole: () => regions("hole"),
    shunting: () => regions("shunting"),
    vehicle: () => keys("truth").filter((name) => !model.table("plans").has(name)),
    area: () => keys("areas"),
    restriction: () => keys("restrictions"),
    point: () => ids(model.scenery.points),
    element: () => model.scenery.points.map((point) => point.element),
    ttd: () => ids(model.scenery.ttds),
    zone: () => ids(model.scenery.zones),
    station: () => stations,
    place: () => [...ids(model.scenery.nodes.filter((node) => node.kind === "border")), ...stations],
    track: () => [...model.sections.keys(), ...model.ttds.keys(), ...model.edges.keys()],
  }[kind]();
}

/** The name that a subject gives a field which takes names of some kind, if any. */
export function nameFor(model, kind, [own, id]) {
  if (kind === "ttd" && own === "section") return model.sections.get(id)?.ttd;
  if (kind === "element" && own === "point") return model.points.get(id)?.element;
  if (kind === "coming") return own === "train" && namesOf(model, kind).includes(id) ? id : undefined;
  if (own === "train") return kind === (model.table("plans").has(id) ? "train" : "vehicle") ? id : undefined;
  return kind === own ? id : undefined;
}

function withNames(model, kind, properties) {
  const list = kind &&
    element(
      "datalist",
      { id: `names-${++lists}` },
      [...new Set(namesOf(model, kind))].map((value) => element("option", { value })),
    );
  return [element("input", { type: "text", autocomplete: "off", list: list?.id, ...properties }), list];
}

const labelled = (text, ...control) => element("label", {}, element("span", {}, text), control);

/** A list that grows by typing a name and Enter. `entryFor` gives { controls, value }, or nothing for a bad name. */
function growing(model, label, kind, placeholder, entryFor) {
  const entries = new Map();
  const picked = element("div");
  function add(name, subject, entry = entryFor(name, subject)) {
    if (!entry) return false;
    const remove = () => {
      entries.delete(row);
      row.remove();
      picked.dispatchEvent(new Event("input", { bubbles: true }));
    };
    const button = element("button", { type: "button", "aria-label": `Remove ${name}`, onclick: remove }, "×");
    const row = picked.appendChild(
      element("div", { class: "picked" }, element("span", {}, name), entry.controls, button),
    );
    entries.set(row, entry);
    return true;
  }
  function addTyped() {
    const name = input.value.trim();
    const known = !name || add(name);
    input.setCustomValidity(known ? "" : "Nothing has that name.");
    if (known) input.value = "";
  }
  const [input, list] = withNames(model, kind, {
    placeholder,
    "aria-label": label,
    onchange: addTyped,
    oninput: () => input.setCustomValidity(""),
    onkeydown: (event) => {
      if (event.key !== "Enter" || !input.value) return;
      event.preventDefault();
      addTyped();
      input.reportValidity();
    },
  });
  const row = element("div", { class: "field" }, element("span", {}, label), element("div", {}, picked, input, list));
  return { row, add, value: () => [...entries.values()].flatMap((entry) => entry.value()) };
}

const spanIn = (model) => ([edge, from, to]) => ({
  edge_id: model.scenery.edges[edge].id,
  low_mm: Math.round(Math.min(from, to) * 1000),
  high_mm: Math.round(Math.max(from, to) * 1000),
  direction: from > to ? "DIRECTION_DOWN" : "DIRECTION_UP",
});

/** Track on one edge can be cut to any stretch of it. */
function trackEntry(model, name, subject) {
  const kind = [["section", model.sections], ["ttd", model.ttds], ["edge", model.edges]].find(([, known]) =>
    known.has(name)
  )?.[0];
  const track = subject || kind ? model.trackOf(subject ?? [kind, name]) : [];
  if (!track.length) return null;
  const { id, length } = model.scenery.edges[track[0][0]];
  const box = (value, end) =>
    element("input", {
      type: "number",
      min: 0,
      max: length,
      step: "any",
      required: true,
      value,
      "aria-label": `${end}, in m on ${id}`,
    });
  const boxes = track.length === 1 ? [box(track[0][1], "From"), box(track[0][2], "To")] : null;
  return {
    controls: boxes && [boxes[0], "to", boxes[1], "m"],
    value: () => (boxes ? [[track[0][0], ...boxes.map((input) => input.valueAsNumber)]] : track).map(spanIn(model)),
  };
}

const FIELDS = {
  text(model, { label, names, required }) {
    const [input, list] = withNames(model, names, { required });
    function take(subject) {
      const name = nameFor(model, names, subject);
      if (name) input.value = name;
      return Boolean(name);
    }
    const fill = ({ about }) => about && take(about);
    return { row: labelled(label, input, list), value: () => input.value.trim(), take, fill };
  },
  number(model, { label, unit, factor, whole, empty }) {
    const input = element("input", { type: "number", step: "any", placeholder: empty });
    const scaled = () => (whole ? Math.round(input.valueAsNumber * factor) : input.valueAsNumber * factor);
    return {
      row: labelled(unit ? `${label}, ${unit}` : label, input),
      value: () => (input.value ? scaled() : undefined),
      fill: ({ value }) => (input.value = value ?? ""),
    };
  },
  flag(model, { label, on }) {
    const input = element("input", { type: "checkbox", checked: on });
    const fill = ({ value }) => (input.checked = value ?? on);
    return { row: labelled(label, input), value: () => input.checked, fill };
  },
  choice(model, { label, choices, words = choices }) {
    const select = element("select", {}, choices.map((value, index) => element("option", { value }, words[index])));
    const fill = ({ value }) => (select.value = value ?? choices[0]);
    return { row: labelled(label, select), value: () => select.value, fill };
  },
  json(model, { label }) {
    const input = element("input", { type: "text", placeholder: "a JSON list" });
    return { row: labelled(label, input), value: () => JSON.parse(input.value || "[]") };
  },
  names(model, { label, names }) {
    const entryFor = (name) => namesOf(model, names).includes(name) && { value: () => [name] };
    return growing(model, label, names, "a name, then Enter", entryFor);
  },
  track(model, { label }) {
    const field = growing(
      model,
      label,
      "track",
      "click the diagram, or type a name",
      (...given) => trackEntry(model, ...given),
    );
    return {
      ...field,
      take: (subject) => ["section", "ttd", "edge"].includes(subject[0]) && field.add(subject[1], subject),
      fill({ track }) {
        for (const span of track) {
          const name = `${model.scenery.edges[span[0]].id}, ${Math.round(span[1])} to ${Math.round(span[2])} m`;
          field.add(name, null, { value: () => [spanIn(model)(span)] });
        }
      },
    };
  },
};

export const fieldFor = (model, described) => ({ path: described.path, ...FIELDS[described.type](model, described) });
