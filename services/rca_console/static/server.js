// The page's two ways to its server: the stream of changes, and calls.

const SILENCE_MS = 4000;
const OPENING_MS = 20000;
const RETRY_MS = 1000;

/** Follows the changes for good. After a break it asks for what it has missed. */
export function follow(onMessage, onStale) {
  let [after, source, timer] = ["", null, null];

  function open() {
    source = new EventSource(`api/changes?after=${encodeURIComponent(after)}`);
    source.onmessage = (event) => {
      after = event.lastEventId;
      expectMessage(SILENCE_MS);
      onMessage(JSON.parse(event.data));
    };
    source.onerror = () => {
      source.close();
      clearTimeout(timer);
      onStale();
      timer = setTimeout(open, RETRY_MS);
    };
    expectMessage(OPENING_MS);
  }

  /** A connection can die without a word, so silence counts as a break. */
  function expectMessage(withinMs) {
    clearTimeout(timer);
    timer = setTimeout(() => source.onerror(), withinMs);
  }

  open();
}

export const tokenIn = (address) => new URLSearchParams(address.split("#")[1]).get("token");

/** It is taken out of the address, so that it is in no bookmark or picture of the screen. */
function takeToken() {
  const token = tokenIn(location.href);
  if (token) {
    setToken(token);
    history.replaceState(null, "", location.pathname);
  }
}

export function setToken(token) {
  sessionStorage.setItem("token", token.trim());
}

takeToken();
window.addEventListener("hashchange", takeToken);

/** Gives { outcome, reason, request_id }, and `needsToken` where that is the trouble. */
export async function post(path, body = {}) {
  const token = sessionStorage.getItem("token");
  if (!/^[!-~]+$/.test(token ?? "")) {
    return {
      outcome: "refused",
      reason: "A command needs the token from the address that was printed.",
      needsToken: true,
    };
  }
  try {
    const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
    const response = await fetch(`api/${path}`, { method: "POST", headers, body: JSON.stringify(body) });
    return { ...(await response.json()), needsToken: response.status === 401 };
  } catch {
    return {
      outcome: "no answer",
      reason: "The console cannot be reached. The command may or may not have taken effect.",
    };
  }
}

export async function why([kind, id]) {
  try {
    return await (await fetch(`api/why?${new URLSearchParams({ kind, id })}`)).json();
  } catch {
    return null;
  }
}
