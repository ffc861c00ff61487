// What can be done: the menus at the top, the commands that fit the selection, and those that answer an alarm.

import { nameFor } from "./fields.js";
import { element } from "./panel/dom.js";

const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

/** Nothing if it has no choices. A choice is [text, what to do]. */
function menu(title, choices) {
  const onchange = ({ target }) => {
    const [, act] = choices[target.selectedIndex - 1];
    target.selectedIndex = 0;
    act();
  };
  const options = [title, ...choices.map(([text]) => text)].map((text) => element("option", {}, text));
  return choices.length ? [element("select", { "aria-label": title, onchange }, options)] : [];
}

export class Actions {
  constructor(panel, desk, forms, examples) {
    Object.assign(this, { panel, desk, forms, examples, model: panel.model });
    this.offers = forms.flatMap((form) => (form.offers ?? []).map((offer) => ({ ...offer, form })));
    this.offers.sort((one, other) => one.rank - other.rank);
  }

  menus() {
    const ofGroups = (...groups) => this.#choices(this.forms.filter((form) => groups.includes(form.group)));
    const [[, addTrain]] = ofGroups("timetable");
    const load = (name) => [name, () => this.desk.giveQuietly(`load ${name}`, "example", { name })];
    return [
      ...menu("Command", ofGroups("dispatcher")),
      ...menu("Fault", ofGroups("faults", "world")),
      element("button", { type: "button", onclick: addTrain }, "Add a train"),
      ...menu("Example", this.examples.map(load)),
    ];
  }

  forSelection() {
    const { selection } = this.panel;
    if (!selection) return [];
    const onTrack = ["section", "ttd", "edge"].includes(selection[0]);
    const fits = (
      field,
    ) => (field.type === "track" ? onTrack : field.path.length === 1 && nameFor(this.model, field.names, selection));
    const fitting = (...groups) =>
      this.#choices(this.forms.filter((form) => groups.includes(form.group) && form.fields.some(fits)));
    return [
      ...this.#pointRequests(selection),
      ...menu("Command…", fitting("dispatcher")),
      ...menu("Fault…", fitting("faults", "world")),
    ];
  }

  /** A button outlives changes to its alarm, so the alarm is read again when it is pressed. */
  forAlarm(key, { matter }) {
    return this.offers.filter(({ matters }) => matters.includes(matter)).map(({ text, form, values }) => {
      const onclick = () => {
        const { about, track } = this.model.table("alarms").get(key) ?? {};
        const where = track ?? (about ? this.model.trackOf(about) : []);
        this.desk.openForm(this.model, form, null, { about, track: where, values: values ?? {} });
      };
      return element("button", { type: "button", class: "offer", "data-alarm": key, onclick }, text);
    });
  }

  #choices(forms) {
    const open = (form) => () => this.desk.openForm(this.model, form, this.panel.selection);
    return forms.map((form) => [capitalised(form.title), open(form)]).sort(([a], [b]) => a.localeCompare(b));
  }

  #pointRequests([kind, id]) {
    const point = kind === "point" && this.model.points.get(id);
    return (point ? (point.legs ? point.lies : ["applied", "removed"]) : []).map((lie) => {
      const onclick = () => this.desk.give(`set ${id} ${lie}`, "commands/SetDpsGroup", { group_id: id, lie });
      return element("button", { type: "button", onclick }, `Set ${lie}`);
    });
  }
}
