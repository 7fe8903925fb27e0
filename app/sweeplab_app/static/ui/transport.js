// Play, step, restart, the scrubber, their keys, and what the player has to say.

import { announce, byId, element, fixed, paced, setText } from "../dom.js";

/** Whether the focused element has its own use for a key. */
function usesKey(target, key) {
  if (target.closest("dialog, select, textarea, input[type=text]")) return true;
  if (key === " ") return target.matches("button, summary, a, input:not([type=range])");
  return key.startsWith("Arrow") && target.matches("input, [role=tab], .handle");
}

export function setUpTransport(player, restart) {
  const actions = {
    play: () => player.play(!player.playing),
    back: () => player.step(-1),
    forward: () => player.step(1),
    restart,
  };
  const keys = { " ": "play", k: "play", ArrowLeft: "back", ArrowRight: "forward", r: "restart" };
  for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
  document.addEventListener("keydown", (event) => {
    const id = keys[event.key] ?? keys[event.key?.toLowerCase()];
    const modified = event.ctrlKey || event.metaKey || event.altKey;
    if (!id || modified || byId("stage").hidden || usesKey(event.target, event.key)) return;
    event.preventDefault();
    byId(id).click();
  });

  const scrubber = byId("scrubber");
  scrubber.oninput = () => player.seek(scrubber.valueAsNumber);
  scrubber.onchange = () => player.playing || player.play(false);
  byId("speed").onchange = ({ target }) => (player.speed = Number(target.value));
  byId("endless").onchange = async ({ target }) => {
    const goesOn = player.playing || player.clock >= player.end;
    const { error } = await player.edit("time.endless", target.checked);
    announce("endless", error?.message);
    target.checked = player.time.endless;
    if (goesOn && player.time.endless) player.play();
  };

  player.on("run", () => (byId("endless").checked = player.time.endless));
  player.on(
    "frame",
    paced(
      50,
      () => !player.moving,
      () => showProgress(player),
    ),
  );
  player.on("frame", () => {
    const label = player.playing ? "Pause" : "Play";
    if (byId("play").ariaLabel !== label) byId("play").ariaLabel = label;
  });
  player.on("status", () => showNotices(player.status));
}

function showProgress({ frames, frame, time, endless, clock, starved, status }) {
  const [min, max] = endless ? [frames.list[0]?.t ?? 0, frames.last?.t ?? 0] : [0, time.T];
  Object.assign(byId("scrubber"), { min, max, value: clock });
  setText(byId("clock"), `t = ${fixed(frame?.t ?? 0, 2)}`);
  const behind = !status.over && !endless && clock > (frames.last?.t ?? 0) + 0.5;
  const slowed = starved > 0.3 ? "Playback is slowed: the solver cannot keep up." : "";
  setText(
    byId("pace"),
    behind && starved > 0.1 ? `Computing up to t = ${fixed(clock, 2)}…` : slowed,
  );
}

function showNotices({ failure, notices }) {
  const stopped = failure && element("p", { className: "stopped" }, `The run stopped: ${failure}`);
  const lines = [stopped, ...notices.map((text) => element("p", {}, text))].filter(Boolean);
  const text = lines.map((line) => line.textContent).join("");
  if (text !== byId("notices").textContent) byId("notices").replaceChildren(...lines);
}
