// Play, step, restart, the scrubber, the speed, and what the player has to say.

import { element, fixed, paced, setText, significant } from "../dom.js";

export function setUpPlayback(shell, player, restart) {
  // A run plays again by itself only until the visitor takes the clock in hand.
  const byHand = (action) => () => {
    player.looping = false;
    action();
  };
  shell.byId("play").onclick = byHand(() => player.play(!player.playing));
  shell.byId("back").onclick = byHand(() => player.step(-1));
  shell.byId("forward").onclick = byHand(() => player.step(1));
  shell.byId("restart").onclick = restart;

  const scrubber = shell.byId("scrubber");
  scrubber.oninput = byHand(() => player.seek(scrubber.valueAsNumber));
  scrubber.onchange = () => player.playing || player.play(false);
  shell.byId("speed").onchange = ({ target }) => player.setSpeed(Number(target.value));
  player.on("speed", () => showSpeed(shell.byId("speed"), player.speed));
  shell.byId("endless").onchange = async ({ target }) => {
    const goesOn = !player.run || player.playing || player.clock >= player.end;
    const { error } = await player.edit("time.endless", target.checked);
    shell.announce("endless", error?.message);
    target.checked = player.time.endless;
    if (goesOn && player.time.endless) player.play();
  };

  player.on("run", () => (shell.byId("endless").checked = player.time.endless));
  player.on(
    "frame",
    paced(
      50,
      () => !player.moving,
      () => showProgress(shell, player),
    ),
  );
  for (const event of ["play", "frame"]) {
    player.on(event, () => {
      const label = player.playing ? "Pause" : "Play";
      if (shell.byId("play").ariaLabel !== label) shell.byId("play").ariaLabel = label;
    });
  }
  player.on("status", () => showNotices(shell, player.status));
}

/** Python may ask for a speed that the list lacks. */
function showSpeed(list, speed) {
  list.querySelector(".other")?.remove();
  if (![...list.options].some(({ value }) => Number(value) === speed)) {
    const text = `${significant(speed, 3)}×`;
    list.append(element("option", { value: speed, className: "other" }, text));
  }
  list.value = speed;
}

function showProgress(shell, player) {
  const { frames, frame, time, endless, playing, clock, starved, status } = player;
  const [min, max] = endless ? [frames.list[0]?.t ?? 0, frames.last?.t ?? 0] : [0, time.T];
  Object.assign(shell.byId("scrubber"), { min, max, value: clock });
  setText(shell.byId("clock"), `t = ${fixed(frame?.t ?? 0, 2)}`);
  const behind = !status.over && !endless && clock > (frames.last?.t ?? 0) + (playing ? 0.5 : 0);
  const slowed = starved > 0.3 ? "Playback is slowed: the solver cannot keep up." : "";
  setText(
    shell.byId("pace"),
    behind && starved > 0.1 ? `Computing up to t = ${fixed(clock, 2)}…` : slowed,
  );
}

function showNotices(shell, { failure, notices }) {
  const stopped = failure && element("p", { className: "stopped" }, `The run stopped: ${failure}`);
  const lines = [stopped, ...notices.map((text) => element("p", {}, text))].filter(Boolean);
  const text = lines.map((line) => line.textContent).join("");
  if (text !== shell.byId("notices").textContent) shell.byId("notices").replaceChildren(...lines);
}
