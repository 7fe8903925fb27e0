// Says when Python is compiling, slow or gone. A server forgets a visitor whose connection drops,
// so the simulator that owns its page then reloads it, and tells the server again.

import { setText } from "../dom.js";

const SLOW = "Waiting for Python. It may be busy.";
const NO_KERNEL = " In a notebook that was reopened, run this cell again.";
const CARRIES_ON = "The page will carry on by itself.";
const LOST = "The connection to the server was lost.";

async function serverIsBack() {
  const options = { method: "HEAD", cache: "no-store" };
  const response = await fetch("static/js/bokeh.min.js", options).catch(() => null);
  return response !== null && response.status < 500;
}

async function onLost(shell, player) {
  if (shell.classList.contains("disconnected")) return;
  shell.classList.add("disconnected");
  const advice = shell.ownsPage ? "The page will come back by itself." : "Reload the page.";
  shell.announce("connection", `${LOST} ${advice}`);
  player.wait("connection", true);
  if (!shell.ownsPage) return;
  // Each visitor waits a different time, so that a whole class does not return at once.
  do await new Promise((wake) => setTimeout(wake, 1000 + 2000 * Math.random()));
  while (!(await serverIsBack()));
  location.reload();
}

export function watchConnection(shell, transport, player) {
  let slow = false;
  function explainWait() {
    let text = "";
    if (transport.compiling) text = `Compiling ${transport.compiling}. ${CARRIES_ON}`;
    else if (slow) text = player.run || shell.ownsPage ? SLOW : SLOW + NO_KERNEL;
    for (const place of shell.all(".waiting")) setText(place, text);
  }
  for (const name of ["slow", "prompt"]) {
    transport.addEventListener(name, () => {
      slow = name === "slow";
      explainWait();
    });
  }
  transport.addEventListener("compiling", explainWait);
  transport.addEventListener("lost", () => onLost(shell, player));
  if (!shell.ownsPage) return;
  // Back can bring the page out of a cache, with a websocket that closed without a word.
  const onShown = ({ persisted }) => persisted && location.reload();
  addEventListener("pageshow", onShown, { signal: shell.signal });
}
