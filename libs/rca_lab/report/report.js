// The report's page: plays the recorded frames on the console's panel.

import { clamp, clock, element } from "../panel/dom.js";
import { Model } from "../panel/model.js";
import { Panel, part } from "../panel/panel.js";

const PLAY_SPEED = 20;
const KEY_STEPS_S = { ArrowLeft: -1, ArrowRight: 1, ArrowDown: -1, ArrowUp: 1, PageDown: -60, PageUp: 60 };

async function unpacked(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/** Moves a model to any time. Each frame that is applied leaves the rows that it replaced, for the way back. */
class Player {
  #undo = [];

  constructor(model, frames) {
    Object.assign(this, { model, frames });
  }

  seek(time) {
    const { model, frames } = this;
    while (this.#undo.length > 1 && frames[this.#undo.length - 1].time > time) {
      for (const row of this.#undo.pop()) model.put(...row);
    }
    for (let frame; (frame = frames[this.#undo.length]) && frame.time <= time;) {
      const rows = Object.entries(frame.tables).flatMap(([table, changed]) =>
        Object.keys(changed).map((key) => [table, key])
      );
      this.#undo.push(rows.map(([table, key]) => [table, key, model.table(table).get(key) ?? null]));
      model.applyTables(frame.tables);
    }
  }
}

const { scenery, rules, frames } = await unpacked(part("recording").textContent);
const [start, end] = [frames[0].time, frames.at(-1).time];
const model = new Model(scenery);
for (const frame of frames) model.applyLogs(frame.logs);
const player = new Player(model, frames);
const alarms = model.events.filter((event) => event.level);
let [position, playing] = [start, false];

export const panel = new Panel(model, { end, onSeek: seek });
panel.inquiry = { rules };

function seek(time) {
  position = clamp(time, start, end);
  player.seek(position);
  part("slider").value = position;
  part("time").textContent = clock(model.now);
  part("jump").value = "";
  panel.refresh();
}

function jumpTo(index) {
  const alarm = alarms[index];
  if (!alarm) return;
  setPlaying(false);
  seek(alarm.time);
  part("jump").value = index;
  if (alarm.level === "violation" && !part("truth").checked) part("truth").click();
  if (alarm.about) panel.show(alarm.about);
}

function jumpBy(step) {
  const chosen = part("jump").value;
  if (chosen) jumpTo(Number(chosen) + step);
  else {jumpTo(
      step > 0
        ? alarms.findIndex(({ time }) => time >= position)
        : alarms.findLastIndex(({ time }) => time <= position),
    );}
}

function setPlaying(wanted) {
  clearInterval(playing);
  playing = wanted && setInterval(() => (position < end ? seek(position + PLAY_SPEED / 10) : setPlaying(false)), 100);
  part("play").textContent = playing ? "Pause" : "Play";
}

function markOf(alarm, index) {
  const name = `${clock(alarm.time)} ${alarm.text}`;
  const mark = element("button", { class: alarm.level, title: name, tabindex: -1, onclick: () => jumpTo(index) });
  mark.style.left = `${(100 * (alarm.time - start)) / (end - start || 1)}%`;
  return mark;
}

part("mode").textContent = scenery.mode;
Object.assign(part("slider"), { min: start, max: end, oninput: (event) => seek(event.target.valueAsNumber) });
part("slider").onkeydown = (event) => {
  if (KEY_STEPS_S[event.key]) {
    event.preventDefault();
    seek(position + KEY_STEPS_S[event.key]);
  }
};
part("play").onclick = () => {
  if (position >= end) seek(start);
  setPlaying(!playing);
};
part("jump").append(
  element("option", { value: "" }, alarms.length ? `Jump to an alarm (${alarms.length})` : "No alarms"),
);
alarms.forEach((alarm, index) => {
  part("jump").append(element("option", { value: index }, `${clock(alarm.time)} ${alarm.level}: ${alarm.text}`));
  part("marks").append(markOf(alarm, index));
});
part("jump").onchange = (event) => jumpTo(event.target.value);
part("previous").onclick = () => jumpBy(-1);
part("next").onclick = () => jumpBy(1);
for (const id of ["previous", "jump", "next"]) part(id).disabled = !alarms.length;
for (const button of part("delays").querySelectorAll("button")) {
  Object.assign(button.dataset, { kind: "train", id: button.textContent });
}

seek(start + (end - start) / 4);
jumpTo(alarms.findIndex((alarm) => alarm.level === "violation"));
