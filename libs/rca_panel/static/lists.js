// The alarms that stand, and the event list with its filters.

import { link, ruleName } from "./details.js";
import { clock, element, patch } from "./dom.js";

const MOST_ROWS = 100;
const TOPICS = { alarms: true, trains: true, commands: true, points: true, sections: false, permissions: false };
const RANK = { violation: 0, alarm: 1, call: 2, request: 3, warning: 4 };

export function eventText(event) {
  return event.rule ? `${event.text} by ${ruleName(event.rule)}: ${event.cause}` : event.text;
}

export function eventRow(event, offers = []) {
  const text = eventText(event);
  const level = event.level && element("b", {}, `${event.level} `);
  return element(
    "li",
    { class: event.level },
    element("time", {}, clock(event.time)),
    element("span", {}, level, event.about ? link(event.about, text) : text, offers),
  );
}

export class Alarms {
  list = element("ul", { id: "alarms", class: "lines" });
  /** The buttons after an alarm, from its key and its row. */
  offersFor = () => [];

  constructor(model) {
    this.model = model;
  }

  update() {
    const alarms = [...this.model.table("alarms")];
    alarms.sort(([, one], [, other]) => RANK[one.level] - RANK[other.level] || other.time - one.time);
    const more = alarms.length > MOST_ROWS ? `and ${alarms.length - MOST_ROWS} more` : !alarms.length && "None.";
    const rows = alarms.slice(0, MOST_ROWS).map(([key, alarm]) => eventRow(alarm, this.offersFor(key, alarm)));
    patch(this.list, rows, more && element("li", { class: "quiet" }, more));
  }
}

export class Events {
  list = element("ul", { id: "events", class: "lines" });
  #topics = { ...TOPICS };
  search = element("input", {
    type: "search",
    placeholder: "Filter",
    "aria-label": "Filter the events",
    oninput: () => this.update(),
  });
  #rows = new Map();

  constructor(model) {
    this.model = model;
    const boxes = Object.entries(TOPICS).map(([topic, checked]) => {
      const onchange = (event) => {
        this.#topics[topic] = event.target.checked;
        this.update();
      };
      return element("label", { class: "chip" }, element("input", { type: "checkbox", checked, onchange }), topic);
    });
    this.filters = element("div", { class: "filters" }, boxes);
  }

  /** The newest comes first. Rows that stay are left alone. */
  update() {
    const { events, now } = this.model;
    const text = this.search.value.trim().toLowerCase();
    const wanted = new Set();
    for (let index = events.length - 1; index >= 0 && wanted.size < MOST_ROWS; index--) {
      const event = events[index];
      if (event.time <= now && this.#topics[event.topic] && (!text || eventText(event).toLowerCase().includes(text))) {
        wanted.add(event);
      }
    }
    for (const [event, row] of this.#rows) {
      if (!wanted.has(event)) {
        row.remove();
        this.#rows.delete(event);
      }
    }
    let next = this.list.firstChild;
    for (const event of wanted) {
      if (this.#rows.has(event)) next = this.#rows.get(event).nextSibling;
      else this.#rows.set(event, this.list.insertBefore(eventRow(event), next));
    }
  }
}
