// Puts the parts of a page together, and keeps the selection that they share.
// The page has an empty element for each part, found by its id.

import { details, link } from "./details.js";
import { Diagram } from "./diagram.js";
import { clamp, element, oncePerFrame, patch } from "./dom.js";
import { Graph } from "./graph.js";
import { legend } from "./legend.js";
import { Alarms, Events } from "./lists.js";
import { REGIONS } from "./model.js";

const MOST_MATCHES = 12;
const KIND_NAMES = { ttd: "TTD", area: "unknown area", ...REGIONS };

export const part = (id) => document.getElementById(id);

export class Panel {
  selection = null;
  /** See details.js. */
  inquiry = {};
  update = oncePerFrame(() => this.#updateText());
  #listening = new AbortController();

  /** `onPick` may claim a click on the diagram by returning true. `end` and `onSeek` are the graph's. */
  constructor(model, { onSelect, onPick, end, onSeek } = {}) {
    Object.assign(this, { model, onSelect });
    this.diagram = new Diagram(model, (subject) => onPick?.(subject) || this.select(subject));
    this.graph = new Graph(model, { end, onSeek, onPick: (subject) => this.select(subject) });
    this.alarms = new Alarms(model);
    this.events = new Events(model);

    const { top, bottom } = this.diagram.bounds;
    document.body.style.setProperty("--diagram-height", `${clamp(30 + (bottom - top) * 2.2, 36, 58)}vh`);
    part("track").replaceChildren(this.diagram.canvas);
    part("key").replaceChildren(legend(model.scenery));
    part("tools").replaceChildren(...this.#tools());
    part("running").replaceChildren(this.graph.canvas);
    part("standing").replaceChildren(this.alarms.list);
    part("event-search").replaceChildren(this.events.search);
    part("journal").replaceChildren(this.events.filters, this.events.list);
    document.addEventListener("click", (event) => this.#followLink(event), { signal: this.#listening.signal });
  }

  close() {
    this.#listening.abort();
  }

  /** Call it when the model has changed. */
  refresh() {
    this.diagram.redraw();
    this.graph.redraw();
    this.update();
  }

  select(subject) {
    this.selection = this.diagram.selection = this.graph.selection = subject;
    part("why").scrollTop = 0;
    this.onSelect?.(subject);
    this.refresh();
  }

  show(subject, closer = false) {
    this.select(subject);
    this.diagram.bringIntoView(subject, closer);
  }

  #followLink(event) {
    const { kind, id } = event.target.closest("[data-kind]")?.dataset ?? {};
    if (kind) this.show([kind, id], Boolean(event.target.closest("#matches")));
    part("matches").replaceChildren();
  }

  #updateText() {
    const [kind, id] = this.selection ?? [];
    const isLoose = kind === "train" && !["plans", "places"].some((table) => this.model.table(table).has(id));
    part("subject").textContent = kind ? `${isLoose ? "vehicle" : KIND_NAMES[kind] ?? kind} ${id}` : "";
    patch(part("why"), details(this.model, this.selection, this.inquiry));
    this.alarms.update();
    this.events.update();
  }

  #tools() {
    const { diagram } = this;
    const matches = element("div", { id: "matches" });
    const search = element("input", {
      id: "search",
      type: "search",
      placeholder: "Find on the track",
      "aria-label": "Find a train, station, point or section",
      autocomplete: "off",
      oninput: () => matches.replaceChildren(...this.#matches(search.value)),
      onkeydown: (event) => event.key === "Enter" && matches.querySelector("button")?.click(),
    });
    const onchange = (event) => {
      diagram.withTruth = event.target.checked;
      diagram.redraw();
    };
    const button = (text, name, onclick) =>
      element("button", { type: "button", title: name, "aria-label": name, onclick }, text);
    return [
      element("div", { class: "search" }, search, matches),
      element(
        "label",
        { class: "chip" },
        element("input", { id: "truth", type: "checkbox", onchange }),
        "Ground truth",
      ),
      button("−", "Zoom out", () => diagram.zoomBy(1 / 1.5)),
      button("+", "Zoom in", () => diagram.zoomBy(1.5)),
      button("Fit", "Fit the whole layout", () => diagram.fit()),
    ];
  }

  /** A name that is just what was typed comes first. */
  #matches(typed) {
    const text = typed.trim().toLowerCase();
    if (!text) return [];
    const found = this.model.subjects().filter(([, id]) => id.toLowerCase().includes(text));
    found.sort(([, one], [, other]) => (other.toLowerCase() === text) - (one.toLowerCase() === text));
    const rows = found.slice(0, MOST_MATCHES).map(([kind, id]) =>
      link([kind, id], [id, element("small", {}, KIND_NAMES[kind] ?? kind)])
    );
    return rows.length ? rows : [element("p", { class: "quiet" }, "Nothing has that name.")];
  }
}
