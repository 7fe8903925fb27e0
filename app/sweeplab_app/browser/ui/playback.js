// The playback controls (play, step, restart, the time slider and the speed), and the run's
// progress and notices.

import { element, formatFixed, throttled, setText, roundToSignificant } from "../dom.js";

/** The menu offers these multiples of a run's unit of time, to be played in a second. */
const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 4];

/** Connect the controls to the player. The Restart button calls `restart`. */
export function setUpPlayback(shell, player, restart) {
  // A run loops only until the visitor first plays, pauses, steps or seeks.
  const withoutLooping = (action) => () => {
    player.looping = false;
    action();
  };
  shell.byId("play").onclick = withoutLooping(() => player.play(!player.playing));
  shell.byId("back").onclick = withoutLooping(() => player.step(-1));
  shell.byId("forward").onclick = withoutLooping(() => player.step(1));
  shell.byId("restart").onclick = restart;

  const scrubber = shell.byId("scrubber");
  scrubber.oninput = withoutLooping(() => player.seek(scrubber.valueAsNumber));
  // Pausing again makes the player fetch the exact step at the new time.
  scrubber.onchange = () => player.playing || player.play(false);
  shell.byId("speed").onchange = ({ target }) => player.setSpeed(Number(target.value));
  player.on("speed", () => showSpeed(shell.byId("speed"), player));
  let timeUnit = null;
  player.on("run", ({ detail }) => {
    if (player.run.time_unit === timeUnit) return;
    // The first run takes its speed from the link or from Python. A drag replays as it was made.
    const keepsSpeed = timeUnit === null || detail.action === "keep";
    timeUnit = player.run.time_unit;
    if (keepsSpeed) showSpeed(shell.byId("speed"), player);
    else player.setSpeed(timeUnit);
  });
  shell.byId("endless").onchange = async ({ target }) => {
    const shouldPlay = !player.run || player.playing || player.clock >= player.end;
    const { error } = await player.edit("time.endless", target.checked);
    shell.showAlert("endless", error?.message);
    target.checked = player.time.endless;
    if (shouldPlay && player.time.endless) player.play();
  };

  player.on("run", () => (shell.byId("endless").checked = player.time.endless));
  player.on(
    "frame",
    throttled(
      50,
      () => !player.animating,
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

/** Offer speeds that suit the run. Python or a link may set one that needs an extra option. */
function showSpeed(select, { speed, run }) {
  const usual = SPEEDS.map((factor) => roundToSignificant(factor * (run?.time_unit ?? 1), 3));
  const option = (value) => element("option", { value }, `${roundToSignificant(value, 3)}×`);
  select.replaceChildren(...[...new Set([...usual, speed])].map(option));
  select.value = speed;
}

function showProgress(shell, player) {
  const { frames, frame, time, endless, playing, clock, stalledSeconds, status } = player;
  const [min, max] = endless ? [frames.list[0]?.t ?? 0, frames.last?.t ?? 0] : [0, time.T];
  Object.assign(shell.byId("scrubber"), { min, max, value: clock });
  const digits = Math.min(Math.max(2 - Math.round(Math.log10(player.run.time_unit)), 2), 9);
  setText(shell.byId("clock"), `t = ${formatFixed(frame?.t ?? 0, digits)}`);
  const behind = !status.over && !endless && clock > (frames.last?.t ?? 0) + (playing ? 0.5 : 0);
  const slowed = stalledSeconds > 0.3 ? "Playback is slowed: the solver cannot keep up." : "";
  setText(
    shell.byId("pace"),
    behind && stalledSeconds > 0.1 ? `Computing up to t = ${formatFixed(clock, 2)}…` : slowed,
  );
}

function showNotices(shell, { failure, notices }) {
  const stopped = failure && element("p", { className: "stopped" }, `The run stopped: ${failure}`);
  const lines = [stopped, ...notices.map((text) => element("p", {}, text))].filter(Boolean);
  const text = lines.map((line) => line.textContent).join("");
  if (text !== shell.byId("notices").textContent) shell.byId("notices").replaceChildren(...lines);
}
