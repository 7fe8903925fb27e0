// The server forgets a visitor when the connection drops, so the page reloads and tells it again.

import { announce } from "../dom.js";

const KEY = "sweeplab-interrupted";

/** A sandboxed frame may have no storage. The address bar then brings the scenario back. */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

async function serverIsBack() {
  const response = await fetch(import.meta.url, { cache: "no-store" }).catch(() => null);
  return response !== null && response.status < 500;
}

export async function reconnect(player) {
  if (document.body.classList.contains("disconnected")) return;
  document.body.classList.add("disconnected");
  announce(
    "connection",
    "The connection to the server was lost. The page will come back by itself.",
  );
  const { run, clock, playing, endless } = player;
  player.play(false);
  // Each visitor waits a different time, so that a whole class does not return at once.
  do await new Promise((wake) => setTimeout(wake, 1000 + 2000 * Math.random()));
  while (!(await serverIsBack()));
  const state = run && { document: run.document, t: endless ? 0 : clock, playing };
  withStorage((storage) => storage.setItem(KEY, JSON.stringify(state)));
  location.reload();
}

/** What was on the page when the connection dropped, if that is why it has reloaded. */
export function interruptedState() {
  const state = withStorage((storage) => JSON.parse(storage.getItem(KEY)));
  withStorage((storage) => storage.removeItem(KEY));
  return state;
}
