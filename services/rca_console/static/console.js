// The console's page: follows the live system on the shared panel, and adds the clock, the commands and health.

import { Actions } from "./actions.js";
import { cabOf } from "./cab.js";
import { Desk } from "./desk.js";
import { clock, element, patch } from "./panel/dom.js";
import { Model } from "./panel/model.js";
import { Panel, part } from "./panel/panel.js";
import { follow, why } from "./server.js";

const SPEEDS = [0.5, 1, 2, 5, 10, 20, 50];
const LOCKSTEP = "lockstep";
const MOST_LINES = 20000;
const ASK_WHY_EVERY_MS = 500;
const KINDS_TO_ASK = ["train", "section", "ttd", "area", "hole"];

const desk = new Desk();
export let panel = null;
let actions = null;
let asking = null;
let stopped = false;

function begin({ scenery, forms, examples }) {
  panel?.close();
  desk.close();
  panel = new Panel(new Model(scenery, MOST_LINES), { onSelect: selected, onPick: (subject) => desk.take(subject) });
  actions = new Actions(panel, desk, forms, examples);
  panel.alarms.offersFor = (key, alarm) => actions.forAlarm(key, alarm);
  document.title = `${scenery.name}: RCA Rail console`;
  part("name").textContent = scenery.name;
  part("mode").textContent = scenery.mode;
  part("menus").replaceChildren(...actions.menus());
  selected();
}

function selected() {
  panel.inquiry = {};
  part("actions").replaceChildren(...actions.forSelection());
  askWhy();
}

/** Asks again only after an answer, so that questions never queue. */
async function askWhy() {
  const { selection } = panel;
  clearTimeout(asking);
  if (!KINDS_TO_ASK.includes(selection?.[0])) return;
  const found = document.body.classList.contains("stale") || document.hidden ? null : await why(selection);
  if (selection !== panel.selection) return;
  if (found) panel.inquiry = { ...found, ...(found.cab && cabOf(found.cab)) };
  panel.update();
  clearTimeout(asking);
  asking = setTimeout(askWhy, ASK_WHY_EVERY_MS);
}

function heard(message) {
  if (message.scenery) begin(message);
  const { model } = panel;
  stopped = Boolean(message.last);
  model.applyTables(message.tables);
  model.applyLogs(message.logs);
  const state = model.table("system").get("clock");
  setNotice(state ? "" : "Waiting for the services…", false);
  part("time").textContent = clock(model.now);
  if (state) showClock(state);
  patch(part("health"), [...model.table("health")].sort().map(healthRow));
  panel.refresh();
}

function setNotice(text, stale) {
  part("notice").textContent = text;
  document.body.classList.toggle("stale", stale);
  for (const id of ["clock", "menus", "actions"]) part(id).disabled = Boolean(text);
}

function showClock({ paused, speed }) {
  part("pause").textContent = paused ? "Resume" : "Pause";
  const speeds = [...new Set([...SPEEDS, speed ?? 1])].sort((one, other) => one - other);
  patch(
    part("speed"),
    speeds.map((value) => element("option", { value }, `${value}×`)),
    element("option", { value: LOCKSTEP }, "fastest"),
  );
  if (part("speed").dataset.shown !== String(speed)) {
    part("speed").dataset.shown = String(speed);
    part("speed").value = speed ?? LOCKSTEP;
  }
}

function healthRow([service, { state, lagMs, reason }]) {
  const well = state === "well";
  const title = well ? "How long it takes to catch up with the journal" : reason;
  return element("li", { class: !well && "failed", title }, `${service} ${well ? `${lagMs} ms` : state}`);
}

const controlClock = (call, body) => desk.giveQuietly("clock", `clock/${call}`, body);
part("pause").onclick = () => controlClock(panel.model.table("system").get("clock").paused ? "Resume" : "Pause");
part("step").onclick = () => controlClock("Step");
part("speed").onchange = async ({ target }) => {
  await controlClock("SetSpeed", target.value === LOCKSTEP ? {} : { speed: Number(target.value) });
  delete target.dataset.shown;
};

follow(heard, () => {
  const since = panel ? `This is the railway as it was at ${clock(panel.model.now)}. ` : "";
  setNotice(
    `STALE: ${stopped ? "the run has ended" : "no connection"}. ${since}${stopped ? "" : "Trying again…"}`,
    true,
  );
});
