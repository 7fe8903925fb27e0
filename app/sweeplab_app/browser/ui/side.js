// What stands beside the scene: equations, readouts, signals against time and the weights.

import { fixed, paced, setText } from "../dom.js";
import { extent } from "../scene/geometry.js";
import { Sources } from "../scene/sources.js";
import { Signals } from "./signals.js";

/** The side needs fewer pictures a second than the scene, and each costs as much. */
const MILLISECONDS_APART = 120;

export function setUpSide(parts, bokeh) {
  const { shell, player } = parts;
  const signals = new Signals(parts, bokeh.get_model_by_name("signals"));
  const kernel = bokeh.get_model_by_name("kernel");
  const kernelSources = new Sources(kernel);
  const draw = () => {
    showReadouts(parts);
    if (shell.classList.contains("bare")) return;
    signals.draw();
    showWeights(kernel, kernelSources, player.run);
  };
  player.on(
    "frame",
    paced(MILLISECONDS_APART, () => !player.moving, draw),
  );
  player.on("run", () => {
    const { forced, moments } = player.run;
    Object.assign(shell.byId("scheme").dataset, { scheme: player.time.scheme, forced });
    setText(shell.byId("first-moment"), moments[1]);
    setText(shell.byId("second-moment"), moments[2]);
  });
}

/** Where the classical process is all that is drawn, the side is about that. */
function showReadouts({ shell, screen, player, pinned }) {
  const { frames, index, frame, run, time } = player;
  const shown = (layer) => screen.state.layers.includes(layer);
  const classical =
    !run.radii && shown("classical") && !["particle", "average", "arrow"].some(shown);
  shell.classList.toggle("classical-only", classical);
  if (!frame) return shell.all("#readouts dd").forEach((cell) => setText(cell, "–"));
  const digits = Math.min(Math.max(3, Math.ceil(-Math.log10(time.h))), 8);
  const pair = (suffix) => `(${fixed(frame[`x${suffix}`])}, ${fixed(frame[`y${suffix}`])})`;
  const other = pinned.frame;
  const readouts = {
    t: fixed(frame.t, digits),
    n: String(frame.n),
    lag: fixed(frame.lag),
    moved: classicalStep(frames.list[index - 1], frame),
    position: pair(classical ? "_classical" : ""),
    average: pair("_avg"),
    pinned: pinned.ended ? "has ended" : other ? fixed(other.lag) : "–",
  };
  for (const [name, text] of Object.entries(readouts)) setText(shell.byId(`readout-${name}`), text);
  const caption = `${run.radii ? "largest lag" : "lag"} = ${fixed(frame.lag, 2)}`;
  setText(shell.byId("lag-caption"), shown("arrow") ? caption : "");
}

function classicalStep(before, { n, x_classical: x, y_classical: y }) {
  if (before?.n !== n - 1) return "–";
  return fixed(Math.hypot(x - before.x_classical, y - before.y_classical));
}

function showWeights(plot, sources, { weights }) {
  const spacing = weights.x[1] - weights.x[0];
  weights.width ??= weights.x.map(() => 0.75 * spacing);
  sources.show("weights", weights);
  plot.x_range.setv({ start: -spacing / 2, end: weights.x.at(-1) + spacing });
  plot.y_range.setv({ start: 0, end: 1.08 * extent(weights.y)[1] || 1 });
}
