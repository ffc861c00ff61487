// Where a command is filled in, confirmed and answered. It leaves the diagram free, so that track can be picked there.

import { fieldFor } from "./fields.js";
import { element } from "./panel/dom.js";
import { part } from "./panel/panel.js";
import { post, setToken, tokenIn } from "./server.js";

const button = (text, onclick, primary) =>
  element("button", { type: "button", class: primary && "primary", onclick }, text);

export class Desk {
  #fields = [];
  #answer = null;

  constructor() {
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.close());
  }

  close() {
    this.#fields = [];
    part("desk").replaceChildren();
  }

  /** Gives something that was clicked to the open form, and says whether a field took it. */
  take(subject) {
    const taken = Boolean(subject) && this.#fields.some((field) => field.take?.(subject));
    if (taken) this.#answer.replaceChildren();
    return taken;
  }

  /** `given` is what an alarm fills in: its subject, its track, and values by field. */
  openForm(model, form, selection, given) {
    const fields = form.fields.map((described) => fieldFor(model, described));
    const onsubmit = (event) => {
      event.preventDefault();
      try {
        this.#send(`commands/${form.command}`, requestOf(fields, form.fixed));
      } catch (error) {
        this.#show({ outcome: "refused", reason: error.message });
      }
    };
    // A change of mind withdraws the offer to confirm what was sent before.
    const oninput = () => this.#answer.replaceChildren();
    const send = element("button", { class: "primary" }, form.group === "faults" ? "Inject" : "Send");
    const hint = form.hint && element("p", { class: "quiet" }, form.hint);
    this.#open(form.title, element("form", { onsubmit, oninput }, hint, fields.map((field) => field.row), send));
    this.#fields = fields;
    this.take(selection);
    for (const field of given ? fields : []) field.fill?.({ ...given, value: given.values[field.path.join(".")] });
    (part("desk").querySelector("input:invalid, input") ?? send).focus();
  }

  /** For a command that has nothing to fill in. */
  give(title, path, body) {
    this.#open(title);
    this.#send(path, body);
  }

  /** For one whose effect is plain to see: the desk opens only if it fails. */
  async giveQuietly(title, path, body) {
    const answer = await post(path, body);
    if (answer.outcome === "done") return;
    this.#open(title);
    this.#show(answer, path, body);
  }

  #open(title, ...content) {
    this.#fields = [];
    this.#answer = element("div", { id: "answer", role: "status" });
    const heading = element("div", { class: "title" }, element("h2", {}, title), button("Close", () => this.close()));
    part("desk").replaceChildren(heading, ...content, this.#answer);
  }

  async #send(path, body) {
    const box = this.#answer;
    Object.assign(box, { className: "", textContent: "Sent…" });
    const answer = await post(path, body);
    if (box === this.#answer) this.#show(answer, path, body);
  }

  #show({ outcome, reason, request_id: requestId, needsToken }, path, body) {
    const box = this.#answer;
    box.className = outcome.replace(" ", "-");
    box.replaceChildren(element("b", {}, outcome), reason);
    if (outcome === "needs confirmation") {
      const confirm = () => this.#send(path, { ...body, order: { confirms_request_id: requestId } });
      box.append(
        element(
          "div",
          { class: "group" },
          button("Confirm", confirm, true),
          button("Cancel", () => box.replaceChildren()),
        ),
      );
    } else if (needsToken) {
      const input = element("input", {
        type: "password",
        "aria-label": "Token",
        placeholder: "token",
        autocomplete: "off",
      });
      const retry = () => {
        setToken(tokenIn(input.value) ?? input.value);
        this.#send(path, body);
      };
      box.append(element("div", { class: "group" }, input, button("Send again", retry, true)));
    }
    box.scrollIntoView({ block: "nearest" });
  }
}

function requestOf(fields, fixed = {}) {
  const request = { ...fixed };
  for (const { path, value } of fields) {
    path.slice(0, -1).reduce((message, name) => (message[name] ??= {}), request)[path.at(-1)] = value();
  }
  return request;
}
